"""The `dsctrw-lesson` command."""

import argparse
import contextlib
import io
import os
import re
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path

from dsctrw_lesson.course import _progress

from . import _transfer
from ._copy import COMMAND, copy_course, report, require_copy, update
from ._launch import default_folder, launch
from ._tables import read_points
from ._versions import Versions

FOLDER_HELP = "where your copy is kept, if not in the usual place"
# The module of each of the teacher's commands. They are slow to import, so only the one that is run is.
TEACHING = dict(assign="._homework.assign", grade="._grading.grade", paper="._paper.paper", blank="._blank")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the console cannot show is no error
    args = _parser().parse_args(argv)
    try:
        return args.run(args) or 0
    except (OSError, ValueError) as error:
        print(f"dsctrw-lesson: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("dsctrw-lesson: interrupted", file=sys.stderr)
        return 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog=COMMAND,
        description="With no command: make or update your copy of the course, and open it in JupyterLab.",
    )
    parser.add_argument("--no-browser", action="store_true", help="print the link, and open no browser")
    parser.add_argument("--port", type=_port, default=8888, help="the first port to try (default: 8888)")
    parser.add_argument("--folder", type=_path, help=FOLDER_HELP)
    parser.add_argument("--solutions", action="store_true", help="put the worked sheets in your copy too")
    parser.set_defaults(run=_open)
    commands = parser.add_subparsers(title="commands", metavar="[COMMAND]")

    def add(name: str, run: Callable[[argparse.Namespace], None], summary: str) -> argparse.ArgumentParser:
        command = commands.add_parser(name, help=summary, description=summary)
        command.set_defaults(run=run)
        if name != "copy":
            command.add_argument("--folder", type=_path, default=argparse.SUPPRESS, help=FOLDER_HELP)
        return command

    copy = add("copy", _copy, "copy the lessons and blank sheets to a folder, or update them; work is kept")
    copy.add_argument("folder", type=_path, metavar="FOLDER")
    copy.add_argument(
        "--solutions", action="store_true", default=argparse.SUPPRESS, help="copy the worked sheets too"
    )
    copy.add_argument("--through", type=int, metavar="NN", help="hand out nothing after lesson NN")
    add("progress", _show_progress, "show the checks that you have passed, and what to do next")
    newer = add("update", _update, "carry your work into the newer notebooks, and keep the old files")
    newer.add_argument("names", nargs="*", metavar="NOTEBOOK", help="only these, such as exercises/02")
    pack = add("pack", _pack, "put your work in a ZIP, to hand in or to take elsewhere")
    pack.add_argument("archive", type=_path, nargs="?", default=_transfer.ARCHIVE, metavar="ZIP")
    unpack = add("unpack", _unpack, "take in a ZIP of work, from `pack` or from the browser edition")
    unpack.add_argument("archive", type=_path, metavar="ZIP")
    _add_teaching(commands)
    return parser


def _add_teaching(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    def add(name: str, summary: str) -> Callable[..., argparse.Action]:
        command = commands.add_parser(name, help=summary, description=summary)
        command.set_defaults(run=lambda args: import_module(TEACHING[name], __package__).run(args))
        return command.add_argument

    option = add("assign", "make a homework in which each student has their own numbers and data")
    option("name", metavar="NAME", help="such as week3, or a folder and a name, such as week3/week3")
    option("--roster", type=_path, required=True, metavar="FILE", help="a gradebook, or a list of logins")
    option(
        "--problems",
        nargs="+",
        required=True,
        metavar="ID[=MARKS]",
        help="such as 02-fuel=3, or a lesson's number for all its problems; each is worth 1 by default",
    )
    option(
        "--secret", type=_path, required=True, metavar="FILE", help="keep it private; made if it is not there"
    )
    option(
        "--written", type=_points, default=1.0, metavar="MARKS", help="for each written answer (default: 1)"
    )
    option("--list", action=_List, nargs=0, help="list the problems, and stop")

    option = add("grade", "mark a class's sheets or homework, and fill in the gradebook")
    option("folder", type=_path, metavar="FOLDER", help="the class's download, or a folder for each student")
    option("--out", type=_path, default="marks.csv", help="the table of marks (default: marks.csv)")
    option("--key", type=_path, metavar="FILE", help="mark the homework for which `assign` wrote this key")
    option(
        "--sheet", action="append", metavar="NAME", help="mark only this sheet, such as 02; may be repeated"
    )
    option("--private", type=_path, metavar="CHECKS", help="a folder of your own checks, named <sheet>.py")
    option(
        "--weight",
        action="append",
        default=[],
        type=_weighted,
        metavar="ID=MARKS",
        help="what a check, a problem or a written answer is worth; may be repeated",
    )
    option("--gradebook", type=_path, metavar="FILE", help="the gradebook that you downloaded, to fill in")
    option("--column", metavar="TITLE", help="the gradebook's column, if not the one with the work's name")
    option("--scale", action="store_true", help="convert the marks to that column's maximum")
    option("--timeout", type=_positive, default=30, help="seconds for each cell and each check (default: 30)")
    jobs = min(os.cpu_count() or 1, 4)
    option("--jobs", type=_positive, default=jobs, help=f"students to mark at once (default: {jobs})")
    option(
        "--run-students-code-with-my-rights",
        dest="sandboxed",
        action="store_false",
        help="run sheets with no sandbox, so that their code can read, change and send all that you can",
    )

    option = add(
        "paper", "make a paper test and its mark scheme from the review problems, with fresh numbers"
    )
    option("problems", nargs="+", metavar="SHEET", help="R1, R2 or R3, or single problems such as R2.3")
    option("--out", type=_path, default="test.html", help="the test; its scheme goes beside it")
    option("--title", default="Test on random walks", help="the heading of the test")
    option("--seed", type=int, help="from a mark scheme, to make the same test again (default: a new one)")

    option = add("blank", "turn a worked notebook of your own into a blank sheet")
    option(
        "notebook", type=_path, metavar="NOTEBOOK", help="with its answers between markers; it is not changed"
    )
    option(
        "--out",
        type=_path,
        metavar="FILE",
        help="the blank sheet (default: the same name, in blank/ beside it)",
    )


class _List(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *details: object) -> None:  # type: ignore[override]
        from ._homework.bank import BANK

        for problem in BANK.values():
            print(f"{problem.id:15} {problem.title}")
        parser.exit()


def _path(text: str) -> Path:
    return Path(os.path.expanduser(text))


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"got {text!r}, but it must be a whole number, at least 1")
    return int(text)


def _points(text: str) -> float:
    if (value := read_points(text)) is None:
        raise argparse.ArgumentTypeError(f"got {text!r}, but marks must be a number, 0 or more")
    return value


def _weighted(text: str) -> tuple[str, float]:
    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(
            f"got {text!r}, but it must be an id and its marks, as in 02-thinning=3"
        )
    return key, _points(value)


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"got {text!r}, but a port is a whole number from 0 to 65535")
    return int(text)


def _folder(args: argparse.Namespace) -> Path:
    return args.folder or default_folder()


def _refresh(folder: Path, solutions: bool) -> str:
    """Bring a copy up to date. One that is handed out week by week gets no further."""
    through = Versions(folder).through if folder.is_dir() else None
    return report(folder, copy_course(folder, solutions=solutions, through=through))


def _copy(args: argparse.Namespace) -> None:
    print(report(args.folder, copy_course(args.folder, solutions=args.solutions, through=args.through)))


def _open(args: argparse.Namespace) -> None:
    folder = _folder(args)
    print(_refresh(folder, args.solutions), flush=True)
    launch(folder, port=args.port, browser=not args.no_browser)


def _show_progress(args: argparse.Namespace) -> None:
    require_copy(folder := _folder(args))
    with contextlib.chdir(folder):
        text = _progress.report("./")
    text = re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", text).replace("**", "").replace("this cell", "this")
    rows = [line.strip("|").split("|") for line in text.splitlines() if line.startswith("| ")]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    table = [" ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    print(text.partition("\n")[0], *table, sep="\n")


def _update(args: argparse.Namespace) -> None:
    folder = _folder(args)
    lines = update(folder, args.names) or ["No notebook that you worked in has a newer version."]
    print(*lines, sep="\n")
    if not args.names:
        print(_refresh(folder, args.solutions))


def _pack(args: argparse.Namespace) -> None:
    print(*_transfer.pack(_folder(args), args.archive), sep="\n")


def _unpack(args: argparse.Namespace) -> None:
    folder, archive = _folder(args), args.archive
    if not archive.is_file():
        raise ValueError(f"there is no file {archive}")
    _refresh(folder, args.solutions)
    print(*_transfer.take_in(folder, archive), _refresh(folder, args.solutions), sep="\n")
