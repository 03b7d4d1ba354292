"""The lecturer's commands."""

import argparse

from . import _blank
from ._grading import grade
from ._homework import assign
from ._paper import paper

COMMANDS = {
    "assign": (assign, "make a homework in which each student has their own numbers and data"),
    "grade": (grade, "mark a class's sheets or homework, and fill in the gradebook"),
    "paper": (paper, "make a paper test and its mark scheme from the review problems, with fresh numbers"),
    "blank": (_blank, "turn a worked notebook of your own into a blank sheet"),
}


def add_commands(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    for name, (module, summary) in COMMANDS.items():
        parser = commands.add_parser(name, help=summary, description=summary)
        module.add_arguments(parser)
        parser.set_defaults(run=module.run)
