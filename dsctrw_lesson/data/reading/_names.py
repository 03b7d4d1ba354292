"""What columns are called, in the programs and languages that write them."""

import re
import unicodedata
from functools import lru_cache

AXIS = (
    "{0} position{0} {0}position pos{0} {0}pos {0}coordinate {0}coord coord{0} centroid{0} {0}centroid "
    "center{0} {0}center centre{0} locationcenter{0} position{0}referenceframe"
)

# For each meaning, ranks of names, the surest first. Two columns of one rank are an ambiguity.
NAMES = {
    "track": [
        "track trackid trackn trackno tracknr tracknumber trackindex trackname tid particle particleid "
        "trajectory trajectoryid trajectorynumber traj trajid trajidx",
        "cell cellid molecule moleculeid walker walkerid bead beadid",
        "id",
    ],
    "frame": [
        "frame frames frameid frameno framenr framenum framenumber frameidx frameindex timeindex timepoint",
        "t time positiont birth slice slicen sliceno step timestep",
    ],
    "x": [AXIS.format("x")],
    "y": [AXIS.format("y")],
    "z": [AXIS.format("z")],
    "date": [
        "date observationdate tradedate datum fecha tarih tanggal ngay päivämäärä дата 日期 日付 日付け 날짜",
        "data datetime timestamp time",
    ],
    "price": [
        "adjclose adjustedclose closeadj closeadjusted adjcloseprice adjustedcloseprice adjustedclosingprice "
        "adjusted adjprice adjustedprice cierreajustado clôtureajustée fechamentoajustado",
        "close closelast closeprice closing closingprice cierre schluss schlusskurs clôture chiusura "
        "fechamento slotkoers zamknięcie kapanış 收盘 收盘价 收市 終値 종가",
        "price last lastprice último zuletzt dernier laatste ostatnio senaste viimeisin şimdi terakhir "
        "lầncuối цена preis kurs prix cours precio preço prezzo",
    ],
}
# Never taken for the closing price, even as the only numbers in a table.
NOT_PRICES = "open|high|low|vol|change|return|dividend|split"
UNIT = r"[(\[].*?[)\]]|[ _/]([uμnm]m|px|pixels?|microns?|usd|eur|gbp)$|(?<=[te])[ _/](m?s|sec|seconds|min)$"


@lru_cache(maxsize=1024)
def plain(name: str) -> str:
    """Drop case, accents, punctuation, numbering and units: '2. Position X [µm]' is 'positionx'."""
    name = re.sub(r"^[A-Z]+\.(?=Close$|Adjusted$)", "", name)  # R's quantmod writes AAPL.Close
    name = unicodedata.normalize("NFKD", name).casefold()
    return re.sub(r"[\W_]", "", re.sub(rf"^\d+\. |{UNIT}", "", name))


RANKS = {
    meaning: {plain(name): rank for rank, names in enumerate(ranks) for name in names.split()}
    for meaning, ranks in NAMES.items()
}


def matches(header: list[str], meaning: str, given: str | int | None = None) -> list[int]:
    """Return the places of the column that the user gave, or else of the best names for a meaning."""
    if isinstance(given, int):
        return [given - 1] if 1 <= given <= len(header) else []
    if given is not None:
        exact = [i for i, name in enumerate(header) if name == given]
        return exact or [i for i, name in enumerate(header) if name.casefold() == given.strip().casefold()]
    ranks = {i: RANKS[meaning][name] for i, name in enumerate(map(plain, header)) if name in RANKS[meaning]}
    return [i for i, rank in ranks.items() if rank == min(ranks.values())]
