"""The lecturer's commands."""

import argparse

from ._grading import grade
from ._homework import assign

COMMANDS = {
    "assign": (assign, "make a homework in which each student has their own numbers and data"),
    "grade": (grade, "mark a class's sheets or homework, and fill in the gradebook"),
}


def add_commands(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    for name, (module, summary) in COMMANDS.items():
        parser = commands.add_parser(name, help=summary, description=summary)
        module.add_arguments(parser)
        parser.set_defaults(run=module.run)
