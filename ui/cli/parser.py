"""The command line as a whole. It is the door to `commands`, so that each loads only the libraries that it uses."""

import argparse
from collections.abc import Callable, Sequence
from importlib.metadata import version

from domain.errors import InputError
from ui.cli.flags import loans, models, optimising, policy, samples, saved, selfcheck, tapes
from ui.cli.flags.arguments import add_common
from ui.cli.options import Options
from ui.cli.output import remark
from ui.door import load


def load_command(name: str) -> Callable[[Options], int | None]:
    """Imports "module:function" from `ui.cli.commands`, and with it any of pandas, scipy, Pyomo and Qt."""
    return load(f"ui.cli.commands.{name}")


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ratedesk",
        description="Price and quote bank loans. With no command, opens the window. "
        "Rates are percent, terms are months, and dates are YYYY-MM-DD.",
    )
    parser.add_argument("--version", action="version", version=f"RateDesk {version('ratedesk')}")
    add_common(parser)
    parser.set_defaults(json=False, policy=None, run="window:run", parser=parser)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for module in (loans, saved, tapes, models, optimising, policy, samples, selfcheck):
        module.add_commands(commands)
    return parser


def run(arguments: Sequence[str]) -> int:
    """Runs one command line and returns its exit status. An InputError names the flag at fault, if one is."""
    parser = build_parser()
    options = Options(parser, parser.parse_args(arguments))
    try:
        status: int = load_command(options.run)(options) or 0
    except InputError as error:
        name = "unit" if error.field == "units" else error.field
        if not name or not hasattr(options, name):
            raise
        flag = f"--{name.replace('_', '-')}"
        choices = getattr(error, "choices", None)
        raise InputError(
            f"{error} Say which with {flag} {' | '.join(choices)}" if choices else f"{flag}: {error}"
        ) from None
    remark(options.warnings())
    return status
