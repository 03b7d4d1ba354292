"""The unpacker, on archives that are untidy, damaged or too large."""

import stat
import zipfile

import pytest

from dsctrw_classroom._archives import unpack


def packed(path, entries, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", method) as archive:
        for name, content in entries.items():
            archive.writestr(name, content)
    return path


def files(folder):
    return {p.relative_to(folder).as_posix(): p.read_text("utf-8") for p in folder.rglob("*") if p.is_file()}


def test_nothing_is_written_outside_the_folder(tmp_path):
    link = zipfile.ZipInfo("link")
    link.external_attr = (stat.S_IFLNK | 0o777) << 16
    unsafe = ["../up.txt", "a/../../up.txt", "..\\up.txt", f"{tmp_path}/abs.txt", "C:/x.txt", "x" * 300, link]
    archive = packed(tmp_path / "a.zip", {**dict.fromkeys(unsafe, ".."), "Zoë\\./ok.txt": "kept"})
    _, skipped = unpack(archive, tmp_path / "in" / "side")
    archive.unlink()
    assert files(tmp_path) == {"in/side/Zoë/ok.txt": "kept"}
    assert len(skipped) == len(unsafe)


def test_no_file_is_replaced(tmp_path):
    unpack(packed(tmp_path / "a.zip", {"a.txt": "first", "./a.txt": "second"}), tmp_path / "out")
    assert files(tmp_path / "out") == {"a.txt": "first", "a (2).txt": "second"}


def test_a_name_in_utf8_that_does_not_say_so(tmp_path):
    archive = packed(tmp_path / "a.zip", {"ZoXX.txt": "x"})
    archive.write_bytes(archive.read_bytes().replace(b"ZoXX", "Zoë".encode()))
    assert [path.name for path in unpack(archive, tmp_path / "out")[0]] == ["Zoë.txt"]


@pytest.mark.parametrize(
    ("method", "limits", "complaint"),
    [
        (zipfile.ZIP_DEFLATED, {"largest": 3_000_000}, "4 MB; the limit is 3 MB"),
        (zipfile.ZIP_DEFLATED, {"most_files": 1}, "2 files"),
        (zipfile.ZIP_BZIP2, {}, "unusual"),
    ],
)
def test_a_refusal_comes_before_any_writing(tmp_path, method, limits, complaint):
    archive = packed(tmp_path / "a.zip", {"a": "0" * 2_000_000, "b": "0" * 2_000_000}, method)
    with pytest.raises(ValueError, match=complaint):
        unpack(archive, tmp_path / "out", **limits)
    assert not (tmp_path / "out").exists()


def test_an_index_that_understates_a_size_gains_nothing(tmp_path):
    archive = packed(tmp_path / "a.zip", {"a": "0" * 1_000_000})
    true, false = (size.to_bytes(4, "little") for size in (1_000_000, 10))
    archive.write_bytes(archive.read_bytes().replace(true, false))
    with pytest.raises(ValueError, match="not a readable ZIP"):
        unpack(archive, tmp_path / "out", largest=100)
    assert (tmp_path / "out" / "a").stat().st_size <= 10
