"""The `dsctrw-lesson blank` command."""

import argparse
from pathlib import Path

from dsctrw_lesson.course._notebooks import fingerprint, parse
from dsctrw_lesson.course._sheets import REGION, check_files, read_checks

from ._files import write_atomically

MADE_HERE = "dsctrw_blank"  # in a sheet's metadata: its fingerprint as it was made


def add_arguments(parser: argparse.ArgumentParser) -> None:
    option = parser.add_argument
    option(
        "notebook", type=Path, metavar="NOTEBOOK", help="with its answers between markers; it is not changed"
    )
    option(
        "--out",
        type=Path,
        metavar="FILE",
        help="the blank sheet (default: the same name, in blank/ beside it)",
    )


def run(args: argparse.Namespace) -> int:
    import nbformat  # slow to import, and most commands do not need it

    from ._blanking import CHECK_CALL, emptied, refuse_leaks, short_hash, with_roles

    def read(path: Path) -> nbformat.NotebookNode:
        try:
            return nbformat.from_dict(parse(path.read_bytes()))
        except ValueError as error:
            raise ValueError(f"{path} is not a readable notebook ({error})") from None

    source = args.notebook.expanduser()
    target = (args.out or source.parent / "blank" / source.name).expanduser()
    if target.suffix != ".ipynb":
        target /= source.name
    worked = with_roles(read(source))
    if not any(REGION.search(cell.source) for cell in worked.cells):
        raise ValueError(f"{source} has no answer between `### BEGIN SOLUTION` and `### END SOLUTION`")
    if target.exists():
        old = read(target)
        earlier = short_hash("\0".join(cell.source for cell in old.cells))  # what release 99ec772 stored
        if old.metadata.get(MADE_HERE) not in (fingerprint(old), earlier):
            raise ValueError(f"{target} is there already, and may hold work; move it, or change --out")

    sheet = emptied(worked)
    shipped = {key for path in check_files().values() for key in read_checks(path)}
    for cell in sheet.cells:
        if (call := CHECK_CALL.fullmatch(cell.source)) and call[1] not in shipped:
            print(f"Left out the check {call[1]}: it is private, so students could not run it.")
            cell.source = ""
    sheet.cells = [cell for cell in sheet.cells if cell.source]
    refuse_leaks(worked, sheet)
    sheet.nbformat_minor = max(sheet.nbformat_minor, 5)  # the first in which cells have ids
    sheet.metadata[MADE_HERE] = fingerprint(sheet)
    write_atomically(target, (nbformat.writes(sheet) + "\n").encode())
    print(f"Blank sheet: {target.resolve()}")
    return 0
