"""The `dsctrw-lesson` command."""

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path

from . import _teaching
from ._copy import copy_course, report
from ._launch import default_folder, launch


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
        prog="dsctrw-lesson",
        description="With no command: make or update your copy of the course, and open it in JupyterLab.",
    )
    parser.add_argument("--no-browser", action="store_true", help="print the link, and open no browser")
    parser.add_argument("--port", type=_port, default=8888, help="the first port to try (default: 8888)")
    parser.add_argument("--folder", type=Path, help="where your copy is kept, if not in the usual place")
    parser.add_argument("--solutions", action="store_true", help="put the worked sheets in your copy too")
    parser.set_defaults(run=_open)
    commands = parser.add_subparsers(title="commands", metavar="[COMMAND]")

    summary = "copy the lessons and blank sheets to a folder, or update them; edited files are kept"
    copy = commands.add_parser("copy", help=summary, description=summary)
    copy.add_argument("folder", type=Path, metavar="FOLDER")
    copy.add_argument(
        "--solutions", action="store_true", default=argparse.SUPPRESS, help="copy the worked sheets too"
    )
    copy.set_defaults(run=_copy)

    _teaching.add_commands(commands)
    return parser


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"got {text!r}, but a port is a whole number from 0 to 65535")
    return int(text)


def _copy(args: argparse.Namespace) -> int:
    folder = args.folder.expanduser()
    print(report(folder, copy_course(folder, solutions=args.solutions)), flush=True)
    return 0


def _open(args: argparse.Namespace) -> int:
    args.folder = (args.folder or default_folder()).expanduser()
    _copy(args)
    launch(args.folder, port=args.port, browser=not args.no_browser)
    return 0
