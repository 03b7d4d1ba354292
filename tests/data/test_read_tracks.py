"""Made-up tracks, in the shapes that tracking programs write and that people save them in."""

import io
import zipfile
from datetime import datetime

import ipywidgets
import numpy as np
import openpyxl
import pandas as pd
import pytest

from dsctrw_lesson import data
from dsctrw_lesson.data.reading import _source

POINTS = [
    (0, 3, 1.5, 20.25),
    (0, 4, 2.125, 21.5),
    (0, 6, 1203.75, 19.0),
    (7, 3, -4.5, 0.5),
    (7, 4, -5.25, 1.0),
]
TRACKS = pd.DataFrame(POINTS, columns=["track", "frame", "x", "y"])


def assert_same_points(tracks, expected=TRACKS):
    assert "z" not in tracks
    pd.testing.assert_frame_equal(tracks.iloc[:, :4], expected)


def write(head, row):
    rows = [row.format(n=n, k=k, f=f, t=f * 0.04, x=x, y=y) for n, (k, f, x, y) in enumerate(POINTS, 50)]
    return "\n".join([head, *rows, ""])


PLAIN = write("track,frame,x,y", "{k},{f},{x},{y}")
EXPORTS = {
    "plain": PLAIN,
    "plain, with id and t": write('"id","t","x","y","z"', "{k},{f},{x},{y},1"),
    "TrackMate": write(
        "LABEL,ID,TRACK_ID,POSITION_X,POSITION_Y,POSITION_Z,POSITION_T,FRAME\n"
        "Label,Spot ID,Track ID,X,Y,Z,T,Frame\nLabel,Spot ID,Track ID,X,Y,Z,T,Frame\n"
        ",,,(µm),(µm),(µm),(sec),",
        "ID{n},{n},{k},{x},{y},0.0,{t},{f}",
    ),
    "TrackMate's CSVExporter": write(
        "LABEL,ID,TRACK_ID,TRACK_NAME,POSITION_X,POSITION_Y,FRAME", "ID{n},{n},{k},Track_{k},{x},{y},{f}"
    ),
    "two labels for a track": write("track,particle,frame,x,y", "{k},p{k},{f},{x},{y}"),
    "trackpy": write("frame,y,x,mass,frame,particle", "{f},{y},{x},310.5,{f},{k}"),
    "MOSAIC": write(" ,Trajectory,Frame,x,y,z,m0", "{n},{k},{f},{x:.3f},{y:.3f},0,0.125"),
    "Imaris": write(
        "\nPosition\n ======== \nPosition X,Position Y,Position Z,Unit,Time,TrackID,ID,",
        "{x},{y},2.5,um,{f},{k},{n},",
    ),
    "quot": write("y,x,y_err,x_err,x_detect,frame,loc_idx,trajectory", "{y},{x},0.2,0.3,9.0,{f},{n},{k}"),
    "a column that looks like totals": write("track,frame,x,y,method", "{k},{f},{x},{y},mean"),
    "manual tracking": write("Track n°,Slice n°,X [µm],y_um", "{k},{f},{x},{y}"),
}
MICRONS = {"length_unit": "µm"}
STATED = {
    "TrackMate": MICRONS | {"frame_interval": 0.04, "time_unit": "s"},
    "Imaris": MICRONS,
    "manual tracking": MICRONS,
}


def german(text):
    return text.replace(",", ";").replace(".", ",")


def workbook(**sheets):
    file = io.BytesIO()
    with pd.ExcelWriter(file, engine="openpyxl") as book:
        for name, table in sheets.items():
            table.to_excel(book, sheet_name=name, index=False, startrow=2, startcol=1)
    return file.getvalue()


SAVED = {
    "as written": str.encode,
    "BOM": lambda text: text.encode("utf-8-sig"),
    "Latin-1": lambda text: text.encode("latin-1"),
    "UTF-16, tabs": lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "old Mac": lambda text: text.replace("\n", "\r").encode(),
    "decimal commas": lambda text: german(text).encode(),
    "thousands": lambda text: german(text).replace("1203,", "1.203,").encode(),
    "spaced, lower case": lambda text: text.replace(",", ", ").lower().encode(),
    "titles": lambda text: ("sep=,\nx and y of each track, by frame\nDate,2024-01-05\n\n" + text).encode(),
    "empty rows": lambda text: (text.replace("\n", "\n\n,,\n  \n") + ",,,\n").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
}


@pytest.mark.filterwarnings("ignore:The file is not in UTF-8")
@pytest.mark.parametrize("save", SAVED)
@pytest.mark.parametrize("export", EXPORTS)
def test_every_export_however_saved(export, save):
    tracks = data.read_tracks(SAVED[save](EXPORTS[export]))
    assert_same_points(tracks)
    guessed = save == "Latin-1" and not EXPORTS[export].isascii()
    assert ["Windows-1252" in note for note in tracks.attrs.pop("notes")] == [True] * guessed
    assert tracks.attrs == {"left_out": 0} | STATED.get(export, {})


def test_every_kind_of_source(tmp_path):
    path = tmp_path / "mes données (1).CSV"
    content = PLAIN.encode("utf-8-sig")
    path.write_bytes(content)
    upload = ipywidgets.FileUpload()
    upload.value = (
        {
            "name": "a.csv",
            "type": "",
            "size": 1,
            "content": memoryview(content),
            "last_modified": datetime(2024, 1, 5),
        },
    )
    sources = [path, str(path), content, upload, upload.value, upload.value[0], TRACKS[::-1]]
    sources += [TRACKS.set_index("frame", drop=False), TRACKS.set_index(["track", "frame"])]
    sources += [TRACKS.convert_dtypes(), pd.read_csv(io.StringIO(EXPORTS["TrackMate"]))]
    sources += [workbook(Notes=pd.DataFrame({"a": [1]}), Empty=pd.DataFrame(), Position=TRACKS)]
    sources += [write("# track frame x y", " {k}   {f} {x:.6e} {y:9.3f}").encode()]
    with path.open("rb") as binary, path.open(encoding="utf-8") as text:
        for source in [*sources, binary, text]:
            assert_same_points(data.read_tracks(source))
    assert TRACKS.attrs == {}


def test_rows_left_out_are_counted_and_shown():
    text = PLAIN + "None,1,1,1\nø,2,1,1\n-1,3,1,1\n7,8,N/A,1\n7,9,1,inf\n7,10,#DIV/0!,2\n7,11\n"
    with pytest.warns(UserWarning, match=r"4 rows with no frame or position .*row 10.* 3 rows with no track"):
        tracks = data.read_tracks(text.encode())
    assert_same_points(tracks)
    assert tracks.attrs["left_out"] == 7


def test_totals_are_not_a_point():
    with pytest.warns(UserWarning, match="below the table"):
        tracks = data.read_tracks(
            (EXPORTS["TrackMate"] + "Total,9,14,9.5,9.5,0,1,20\n\nSaved today\n").encode()
        )
    assert_same_points(tracks)


def test_named_tracks_and_varying_z():
    tracks = data.read_tracks(b"cell,frame,x,y,z\nb,1,1,2,3\na ,2,4,5,6\na,1,7,8,9\n")
    assert tracks.to_numpy().tolist() == [["a", 1, 7, 8, 9], ["a", 2, 4, 5, 6], ["b", 1, 1, 2, 3]]


def test_a_word_among_track_numbers_is_pointed_out():
    with pytest.warns(UserWarning, match="'untracked' for the name of a track"):
        data.read_tracks((PLAIN + "untracked,1,1,1\n").encode())


def test_an_oddity_far_down_a_long_file():
    rows = "".join(f"{i // 300_000},{i},1.5,2\n" for i in range(300_000))
    with pytest.warns(UserWarning, match="row 300002"):
        tracks = data.read_tracks(f"track,frame,x,y\n{rows}NONE,1,1,1\n0 ,300000,1.5,2\n".encode())
    assert (len(tracks), tracks["track"].unique().tolist()) == (300_001, [0])


@pytest.mark.parametrize("interval", [0.00748, 0.1, 60, 33.3667])
def test_times_become_frames_and_keep_their_gaps(interval):
    frames = np.delete(np.arange(5, 900), [7, 8, 400])
    times = (frames * interval).round(3 if interval < 1 else 0)
    table = pd.DataFrame({"TrackID": 1, "Birth [s]": times, "Death [s]": times + 1, "x": frames, "y": 0})
    with pytest.warns(UserWarning, match="into frames"):
        tracks = data.read_tracks(table)
    assert tracks["frame"].tolist() == frames.tolist()


@pytest.mark.filterwarnings("ignore:Turned")
@pytest.mark.parametrize(
    ("rate", "digits"), [(24, 2), (30, 2), (48, 2), (60, 2), (75, 2), (29.97, 2), (6, 1), (400, 3)]
)
@pytest.mark.parametrize("missing", [[], [7, 30, 31]])
def test_rounded_times_give_the_true_frames_and_interval(rate, digits, missing):
    frames = np.delete(np.arange(300), missing)
    tracks = data.read_tracks(
        pd.DataFrame({"id": 1, "t [s]": (frames / rate).round(digits), "x": frames, "y": 0})
    )
    assert tracks["frame"].tolist() == frames.tolist()
    assert tracks.attrs["frame_interval"] == pytest.approx(1 / rate, rel=2e-4)


@pytest.mark.filterwarnings("ignore:Turned")
@pytest.mark.parametrize("share", [0.01, 0.1, 0.3])
def test_missed_frames_are_not_taken_for_rounding(share):
    frames = np.flatnonzero(np.random.default_rng(1).random(300) > share)
    tracks = data.read_tracks(pd.DataFrame({"id": 1, "t": (frames / 100).round(2), "x": frames, "y": 0}))
    assert tracks["frame"].tolist() == frames.tolist()
    assert tracks.attrs["frame_interval"] == 0.01


@pytest.mark.filterwarnings("ignore:Turned", "ignore:Could not read the times")
@pytest.mark.parametrize(
    ("head", "row", "stated"),
    [
        ("track,frame,t,x,y", "{k},{f},{t} ms,{x} nm,{y}nm", (0.04, "ms", "nm")),
        ("track,t,x（um）,y（um）", "{k},{t}s,{x},{y}", (0.04, "s", "µm")),
        ("track,time (s),x (nm),y (nm)", "{k},{t},{x},{y}", (0.04, "s", "nm")),
        ("track,frame,t_ms,x_px,y_px", "{k},{f},{t},{x},{y}", (0.04, "ms", "px")),
        ("track,Time [min],x,y", "{k},{f},{x},{y}", (1, "min", None)),
        ("track,frame,x,y,time", "{k},{f},{x},{y},{f}", (None, None, None)),
        ("track,frame,x,y,time", "{k},{f},{x},{y},12:00:0{f}", (None, None, None)),
    ],
)
def test_the_interval_and_units_that_a_file_states_are_kept(head, row, stated):
    tracks = data.read_tracks(write(head, row).encode())
    assert_same_points(tracks)
    assert tuple(map(tracks.attrs.get, ["frame_interval", "time_unit", "length_unit"])) == stated


@pytest.mark.parametrize(
    "head",
    [
        "ImageNumber,TrackObjects_Label_50,Location_Center_X,Location_Center_Y",
        "Time,Parent,Position X,Position Y",
        "frame,trackId,Object_Center_0,Object_Center_1",
    ],
)
def test_other_programs_names(head):
    assert_same_points(data.read_tracks(write(head, "{f},{k},{x},{y}").encode()))


@pytest.mark.parametrize(
    "head", ["frame,x,y,x,y", "frame,x1,y1,x2,y2", "frame,bead1_x,bead1_y,bead2_x,bead2_y"]
)
def test_particles_side_by_side(head):
    with pytest.warns(UserWarning, match="Left out 1 row"):
        tracks = data.read_tracks(f"{head}\n0,1,2,3,4\n1,5,6,,\n2,7,8,9,10\n".encode())
    assert tracks.to_numpy().tolist() == [
        [1, 0, 1, 2],
        [1, 1, 5, 6],
        [1, 2, 7, 8],
        [2, 0, 3, 4],
        [2, 2, 9, 10],
    ]


@pytest.mark.parametrize("names", ["x{0} y{0}", "bead{0}_x bead{0}_y", "X_{0} Y_{0}"])
@pytest.mark.parametrize("order", [list, sorted, lambda columns: columns[::2] + columns[::-2]])
def test_many_particles_side_by_side_in_any_order(names, order):
    table = {"frame": [0, 1]}
    for n in range(1, 121):
        table |= dict(zip(names.format(n).split(), [[n, n + 0.5], [-n, -n - 0.5]], strict=True))
    tracks = data.read_tracks(pd.DataFrame(table)[["frame", *order(list(table)[1:])]].to_csv().encode())
    assert tracks["track"].nunique() == 120
    assert sorted(tracks["x"]) == np.arange(1, 121, 0.5).tolist()
    assert tracks["y"].equals(-tracks["x"])


def test_other_columns_stay_with_their_points():
    table = TRACKS.assign(condition=["none"] * 3 + ["drug"] * 2, mass=[1.5, None, 3.5, 4.5, 5.5], cell=3)
    saved = table[::-1].rename(columns={"x": "x (µm)"})
    text = saved.to_csv(index=False, na_rep="N/A")
    for source in saved, text.encode(), german(text).encode(), workbook(a=saved):
        tracks = data.read_tracks(source)
        pd.testing.assert_frame_equal(tracks, table)
    parts = [part for _, part in tracks.groupby("condition")]
    for part in *parts, pd.concat(parts), tracks[tracks["mass"] > 2], tracks.query("frame > 3"):
        assert part.attrs["length_unit"] == "µm"


def test_other_columns_never_take_the_name_of_an_axis():
    tracks = data.read_tracks(b"track,frame,x,y,fine,a,a\n1,0,9,2,1.5,3,4\n", x="fine")
    assert tracks.iloc[0, 2:].to_dict() == {"x": 1.5, "y": 2, "x (3)": 9, "a": 3, "a (7)": 4}
    wide = data.read_tracks(b"frame,x,y,likelihood,x,y,likelihood,heat\n0,1,2,0.9,3,4,0.8,37\n")
    assert wide[["likelihood", "heat"]].to_numpy().tolist() == [[0.9, 37], [0.8, 37]]
    assert data.read_tracks(b"t,track1,x1,y1,track2,x2,y2\n0,9,1,2,9,3,4\n")["track"].tolist() == [1, 2]


def test_a_decimal_comma_leaves_true_numbers_in_other_columns_alone():
    table = TRACKS.assign(mass=[1.234, "N/A", "2,5", 4.567, 5.678])
    assert data.read_tracks(table, decimal=",")["mass"].dropna().tolist() == [1.234, 2.5, 4.567, 5.678]


def test_axes_in_different_units():
    rows = "\n1,0,1.5,2500,0.001\n1,1,2.5,3500,0.002"
    with pytest.warns(UserWarning, match="is in nm, and x in µm, so it was converted"):
        tracks = data.read_tracks(f"track,frame,x (um),y (nm),z (mm){rows}".encode())
    assert tracks[["y", "z"]].to_numpy().tolist() == [[2.5, 1], [3.5, 2]]
    with pytest.warns(UserWarning, match="not taken for z"):
        assert list(data.read_tracks(f"track,frame,x_px,y_px,z_um{rows}".encode()))[4:] == ["z_um"]
    with pytest.raises(ValueError, match="is in nm, and x in px"):
        data.read_tracks(f"track,frame,x_px,y_nm,z{rows}".encode())


@pytest.mark.parametrize("stray", ["XFD3", "XFD5", "XFD1000", "XFD1048576", "A500000"])
def test_a_stray_cell_in_a_workbook_changes_nothing(stray):
    book, file = openpyxl.load_workbook(io.BytesIO(workbook(a=TRACKS))), io.BytesIO()
    book.active[stray] = 5
    book.save(file)
    assert_same_points(data.read_tracks(file.getvalue(), x=4))


@pytest.mark.parametrize("part", ["sheet1.xml", "workbook.xml", "styles.xml"])
def test_a_workbook_with_a_part_cut_short_is_called_damaged(part):
    whole, file = zipfile.ZipFile(io.BytesIO(workbook(a=TRACKS))), io.BytesIO()
    with zipfile.ZipFile(file, "w") as cut:
        for name in whole.namelist():
            cut.writestr(name, whole.read(name)[: -200 if name.endswith(part) else None])
    with pytest.raises(ValueError, match="damaged"):
        data.read_tracks(file.getvalue())


def test_gaps_that_rounding_may_have_made_are_pointed_out():
    """At 7 frames a second, 0.2 s may be one frame or two."""
    frames = np.delete(np.arange(300), [7, 30, 31])
    with pytest.warns(UserWarning, match="gaps: if they are not real, the times need more digits"):
        data.read_tracks(pd.DataFrame({"id": 1, "t": (frames / 7).round(1), "x": frames, "y": 0}))


def test_track_numbers_may_start_again_in_each_movie():
    joined = pd.concat([TRACKS.assign(movie="a"), TRACKS.assign(movie="b")])
    with pytest.warns(UserWarning, match="apart where they differ in column 5"):
        assert data.read_tracks(joined)["track"].unique().tolist() == ["a/0", "a/7", "b/0", "b/7"]
    assert_same_points(data.read_tracks(TRACKS.assign(file=TRACKS["frame"].map("{}.tif".format))))


def test_three_decimals_are_not_thousands():
    for text in "track;frame;x;y\n1;0;51,172;79,543\n", "track;frame;x;y\n1;0;51.172;79.543\n":
        assert data.read_tracks(text.encode()).loc[0, "x"] == 51.172


def test_keywords_settle_what_is_ambiguous():
    text = write("Spur,Bild,x (px),x (µm),y", "{k},{f},{n},{x},{y}").encode()
    with pytest.raises(ValueError, match=r"x is ambiguous.*x \(px\).*x \(µm\)"):
        data.read_tracks(text, track="spur", frame="Bild")
    for x in "x (µm)", 4:
        assert_same_points(data.read_tracks(text, track="spur", frame="Bild", x=x))
    book = workbook(one=TRACKS[:2], two=TRACKS)
    with pytest.raises(ValueError, match="sheet="):
        data.read_tracks(book)
    assert_same_points(data.read_tracks(book, sheet="two"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            PLAIN + "7,4,9,9\n",
            "frame appears more than once in one track: track 7 has frame 4 in rows 6 and 7",
        ),
        (PLAIN + "7,5,about 3,9\n", "Row 7, column 'x': 'about 3' is not a number"),
        (PLAIN + '7,5,"3,5",9\n', "pass decimal=','"),
        (PLAIN + "7,5,3,5,9,5\n", "Row 7 has 6 cells"),
        (EXPORTS["MOSAIC"] + "9,7,5,1.5,2,0", "Row 7 has 6 cells"),
        (PLAIN + '7,5,"3,9\n7,6,1,1\n', "never closed"),
        (PLAIN + "7,5.5,3,9\n", "5.5 is not a frame number"),
        (PLAIN + "7.5,5,3,9\n", "a name or a whole number"),
        (PLAIN + PLAIN, "Row 7, column 'frame'"),
        (write("ID,frame,x,y", "{n},{f},{x},{y}"), "numbers the spots"),
        (write("track,frame,x_min,y_min", "{k},{f},{x},{y}"), "no column for x, y"),
        (write("track,particle,frame,x,y", "{k},{n},{f},{x},{y}"), "track is ambiguous"),
        ("track,t,x,y\n1,0.1,1,1\n1,0.2,1,1\n1,0.35,1,1\n", "not evenly spaced"),
        ("track,frame,x,y\nNone,1,1,1\n", "every row has no track"),
        (write("track,frame,x,y (µm)", "{k},{f},{x},"), r"Column 'y \(µm\)' is empty"),
        (write("track,frame,x,y", "{k}, ,{x},{y}"), "Column 'frame' is empty"),
        (write("TRACK_ID,frame,x,y", ",{f},{x},{y}"), "Column 'TRACK_ID' is empty"),
        (write("Spur,frame,x,y", "{k},{f},{x},{y}"), "no column for track among"),
        ("t,x (px),y (px),x (µm),y (µm)\n0,1,2,3,4\n1,2,3,4,5\n", "x is ambiguous"),
        ("frame,x1,y1,x2,y2,x3\n0,1,2,3,4,5\n", "do not each have an x and a y"),
        (PLAIN.encode("utf-16-le"), "encoding"),
        (PLAIN.partition("\n")[2], "no header row"),
        ("track,frame,x,y\n", "no rows of data"),
        (" \n", "empty"),
        ('<?xml version="1.0"?>\n<Tracks/>', "not a table.*export the spots as CSV"),
        ('[{"x": 1}]', "JSON"),
        (b"II*\0\x08\0\0\0\xff", "binary"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\0", r"\.xls"),
        (b"\x1f\x8b\x08\0", "compressed"),
        (workbook(one=TRACKS)[:-200], "damaged"),
        (workbook(one=pd.DataFrame()), "empty"),
        ("track,t,x,y\n1,0,1,1\n1,1,1,1\n1,1e30,1,1\n", "not a frame number"),
        ((), "0 files"),
    ],
    ids=lambda value: value[-30:] if isinstance(value, str) else "binary",
)
def test_refusals_name_the_cause(content, cause):
    with pytest.raises(ValueError, match=cause):
        data.read_tracks(content.encode() if isinstance(content, str) else content)


def test_wrong_arguments(tmp_path):
    path = tmp_path / "tracks.csv"
    path.write_text(PLAIN, encoding="utf-8")
    with pytest.raises(FileNotFoundError, match="download"):
        data.read_tracks(path.as_uri())  # pandas would open this
    with pytest.raises(TypeError, match="source must be"):
        data.read_tracks(3)
    with pytest.raises(TypeError, match="x must be"):
        data.read_tracks(path, x=1.5)
    with pytest.raises(ValueError, match="z='depth'"):
        data.read_tracks(path, z="depth")
    with pytest.raises(ValueError, match="Both x and y"):
        data.read_tracks(path, x="y")


def test_size_limits(tmp_path, monkeypatch):
    path = tmp_path / "tracks.csv"
    path.write_text(PLAIN, encoding="utf-8")
    for limit, source in ("MAX_BYTES", path), ("MAX_ROWS", path), ("MAX_WORKBOOK_BYTES", workbook(a=TRACKS)):
        with monkeypatch.context() as patch, pytest.raises(ValueError, match="too large"):
            patch.setattr(_source, limit, 3)
            data.read_tracks(source)
