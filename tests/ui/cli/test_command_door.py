"""Commands are loaded by name, which no type checker or linter follows."""

import argparse

from ui.cli.parser import build_parser, load_command


def parsers(parser):
    yield parser
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for child in action.choices.values():
                yield from parsers(child)


def test_every_command_names_a_function_of_its_own():
    names = [name for parser in parsers(build_parser()) if (name := parser.get_default("run"))]
    assert len({load_command(name) for name in names}) == len(names) > 20
