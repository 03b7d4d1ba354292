"""The `dsctrw-lesson` command."""

import argparse
import contextlib
import io
import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

from dsctrw_lesson.course import _progress

from . import _blank, _transfer
from ._copy import COMMAND, copy_course, report, require_copy, update
from ._grading import grade
from ._homework import assign
from ._launch import default_folder, launch
from ._paper import paper
from ._versions import Versions

FOLDER_HELP = "where your copy is kept, if not in the usual place"
TEACHING = {
    "assign": (assign, "make a homework in which each student has their own numbers and data"),
    "grade": (grade, "mark a class's sheets or homework, and fill in the gradebook"),
    "paper": (paper, "make a paper test and its mark scheme from the review problems, with fresh numbers"),
    "blank": (_blank, "turn a worked notebook of your own into a blank sheet"),
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the console cannot show is no error
    args = _parser().parse_args(argv)
    try:
        return args.run(args)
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
    parser.add_argument("--folder", type=Path, help=FOLDER_HELP)
    parser.add_argument("--solutions", action="store_true", help="put the worked sheets in your copy too")
    parser.set_defaults(run=_open)
    commands = parser.add_subparsers(title="commands", metavar="[COMMAND]")

    def add(name: str, run: Callable[[argparse.Namespace], int], summary: str) -> argparse.ArgumentParser:
        command = commands.add_parser(name, help=summary, description=summary)
        command.set_defaults(run=run)
        if name not in ("copy", *TEACHING):
            command.add_argument("--folder", type=Path, default=argparse.SUPPRESS, help=FOLDER_HELP)
        return command

    copy = add("copy", _copy, "copy the lessons and blank sheets to a folder, or update them; work is kept")
    copy.add_argument("folder", type=Path, metavar="FOLDER")
    copy.add_argument(
        "--solutions", action="store_true", default=argparse.SUPPRESS, help="copy the worked sheets too"
    )
    copy.add_argument("--through", type=int, metavar="NN", help="hand out nothing after lesson NN")
    add("progress", _show_progress, "show the checks that you have passed, and what to do next")
    newer = add("update", _update, "carry your work into the newer notebooks, and keep the old files")
    newer.add_argument("names", nargs="*", metavar="NOTEBOOK", help="only these, such as exercises/02")
    pack = add("pack", _pack, "put your work in a ZIP, to hand in or to take elsewhere")
    pack.add_argument("archive", type=Path, nargs="?", default=Path(_transfer.ARCHIVE), metavar="ZIP")
    unpack = add("unpack", _unpack, "take in a ZIP of work, from `pack` or from the browser edition")
    unpack.add_argument("archive", type=Path, metavar="ZIP")

    for name, (module, summary) in TEACHING.items():
        module.add_arguments(add(name, module.run, summary))
    return parser


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"got {text!r}, but a port is a whole number from 0 to 65535")
    return int(text)


def _folder(args: argparse.Namespace) -> Path:
    return (args.folder or default_folder()).expanduser()


def _refresh(folder: Path, solutions: bool) -> str:
    """Bring a copy up to date. One that is handed out week by week gets no further."""
    through = Versions(folder).through if folder.is_dir() else None
    return report(folder, copy_course(folder, solutions=solutions, through=through))


def _copy(args: argparse.Namespace) -> int:
    folder = _folder(args)
    print(report(folder, copy_course(folder, solutions=args.solutions, through=args.through)))
    return 0


def _open(args: argparse.Namespace) -> int:
    folder = _folder(args)
    print(_refresh(folder, args.solutions), flush=True)
    launch(folder, port=args.port, browser=not args.no_browser)
    return 0


def _show_progress(args: argparse.Namespace) -> int:
    require_copy(folder := _folder(args))
    with contextlib.chdir(folder):
        text = _progress.report("./")
    text = re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", text).replace("**", "").replace("this cell", "this")
    rows = [line.strip("|").split("|") for line in text.splitlines() if line.startswith("| ")]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    table = [" ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    print(text.partition("\n")[0], *table, sep="\n")
    return 0


def _update(args: argparse.Namespace) -> int:
    folder = _folder(args)
    lines = update(folder, args.names) or ["No notebook that you worked in has a newer version."]
    print(*lines, sep="\n")
    if not args.names:
        print(_refresh(folder, args.solutions))
    return 0


def _pack(args: argparse.Namespace) -> int:
    print(*_transfer.pack(_folder(args), args.archive.expanduser()), sep="\n")
    return 0


def _unpack(args: argparse.Namespace) -> int:
    folder, archive = _folder(args), args.archive.expanduser()
    if not archive.is_file():
        raise ValueError(f"there is no file {archive}")
    _refresh(folder, args.solutions)
    print(*_transfer.take_in(folder, archive), _refresh(folder, args.solutions), sep="\n")
    return 0
