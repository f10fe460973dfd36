"""Subcommands that optimise."""

from ui.cli.arguments import Commands, Options, add_table, command, real, share, table_of
from ui.cli.studies import add_outputs, conclude, settings_of, work_of


def add_commands(commands: Commands) -> None:
    parser = command(commands, "ratecard", "The most profitable rate for each segment.", _ratecard)
    add_table(parser, "SEGMENTS", "a tape with applicants")
    parser.add_argument("--loans", type=real, metavar="N", help="at least this many expected loans")
    parser.add_argument("--amount-lent", type=real, metavar="X", help="or at least this much lent")
    parser.add_argument("--tick", type=share, help="default: the policy's")
    parser.add_argument("--rising", action="store_true", help="within a product, rates rise with risk")
    add_outputs(parser)


def _ratecard(options: Options) -> None:
    from services.demand.ratecard import SEGMENTS, CardSettings, rate_card_findings

    work = work_of(options)
    conclude(options, work, rate_card_findings(table_of(options, SEGMENTS), settings_of(options, CardSettings), work))
