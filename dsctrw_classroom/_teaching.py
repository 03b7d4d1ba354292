"""The lecturer's commands."""

import argparse

from ._grading import grade


def add_commands(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    summary = "mark a folder of students' sheets"
    parser = commands.add_parser("grade", help=summary, description=summary)
    grade.add_arguments(parser)
    parser.set_defaults(run=grade.run)
