"""The one reader of tables, on a small class list saved in many ways."""

import csv
import io

import pytest

from dsctrw_lesson._support.tables import Table, read_table

ROWS = [
    ["Name", "Username", "Role", "Mark"],
    ["Núñez, José", "jnunez", "Student", "0,5"],
    ["Zoë O’Brien", "zob", "Student", "|x| + |y| + |z|; a; b; c; d; e"],
    ["Ann Lee", "alee", "Student", 'She wrote\n"yes"'],
]
KNOWN = {"name", "username", "student"}.__contains__


def written(rows=ROWS, delimiter=",", **options):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, **options).writerows(rows)
    return text.getvalue()


@pytest.mark.parametrize("encoding", ["utf_8", "utf_8_sig", "utf_16", "cp1252"])
@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize("above", [[], [["Class list", "", "", ""]], [["# Exported: today"], ["By", "me"]]])
def test_a_table_is_read_and_written_back_as_it_was(encoding, delimiter, above):
    data = written(above + ROWS, delimiter).encode(encoding)
    for table in read_table(data), read_table(data, KNOWN):
        assert (table.rows, table.above, table.to_bytes()) == (ROWS, above, data)
        assert ["Windows-1252" in note and "Núñez" in note for note in table.notes] == (
            [True] if encoding == "cp1252" else []
        )


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\r\n" + written(delimiter=";"),
        written(lineterminator="\r", quoting=csv.QUOTE_ALL),
        written(quoting=csv.QUOTE_ALL).replace('","', '", "'),
        "\n,,,\n" + written().replace("\r\n", "\r\n\r\n") + " ,,,",
    ],
)
def test_other_ways_to_save_it(text):
    table = read_table(text.encode())
    assert (table.rows, table.above) == (ROWS, [])


@pytest.mark.parametrize("letters", ["µm", "τ = 3 → Λ²", "x̃ ≈ √t", "😀", "€", "n°", "李明", "Łukasz", "ø"])
def test_sound_utf8_is_never_taken_for_another_encoding(letters):
    for rows in (
        [[letters, "a"], ["1", "2"]],
        [["q", "answer"], *[["1", f"$$<x^2>={{}}[]~$$ {letters}"]] * 40],
    ):
        table = read_table(written(rows).encode())
        assert (table.rows, table.notes) == (rows, [])


def test_known_titles_find_the_header_below_a_title_that_is_as_full():
    table = read_table(b"Course,PHY210\n\nName,Group\nAnn Lee,1\nBo Li\n", KNOWN)
    assert (table.rows, table.numbers) == ([["Name", "Group"], ["Ann Lee", "1"], ["Bo Li", ""]], [3, 4, 5])
    assert read_table(b"Nom,Statut\nAnn,Student\nBo,Student\n", KNOWN).rows[0] == ["Nom", "Statut"]


def test_cells_are_kept_whole():
    rows = [["Student", "Week 3 [Total Pts: 4] |77"], ["    Points Possible", "4"], ["Ann", "x" * 300_000]]
    assert read_table(written(rows).encode()).rows == rows
    assert read_table(Table([["Łukasz"]], encoding="cp1252").to_bytes()).rows == [["Łukasz"]]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"name,mark\n\nAnn,0,5\nBo,1\n", "Row 3 has 3 cells but the header has 2"),
        (b'name,mark\nAnn,"1\nBo,1\n', "row 2 is never closed"),
        (b"PK\x03\x04", "workbook"),
        ("name,mark".encode("utf-16-le"), "encoding"),
        (b"name\n\x81\x8d", "encoding"),
        (b"", "empty"),
        (b",,\n", "empty"),
    ],
)
def test_refusals_name_the_cause(data, cause):
    with pytest.raises(ValueError, match=cause):
        read_table(data, KNOWN)
