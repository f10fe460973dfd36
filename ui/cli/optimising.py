"""Subcommands that optimise."""

from pathlib import Path

from domain.portfolio.measures import Measure
from ui.cli.arguments import Commands, Options, add_table, command, one_of, real, second_table, share, table_of
from ui.cli.studies import add_outputs, conclude, settings_of, work_of


def add_commands(commands: Commands) -> None:
    parser = command(commands, "ratecard", "The most profitable rate for each segment.", _ratecard)
    add_table(parser, "SEGMENTS", "a tape with applicants")
    parser.add_argument("--loans", type=real, metavar="N", help="at least this many expected loans")
    parser.add_argument("--amount-lent", type=real, metavar="X", help="or at least this much lent")
    parser.add_argument("--tick", type=share, help="default: the policy's")
    parser.add_argument("--rising", action="store_true", help="within a product, rates rise with risk")
    add_outputs(parser)

    parser = command(commands, "select", "Which applications to grant, and at what rates.", _select)
    add_table(parser, "CANDIDATES", "a tape")
    parser.add_argument("--scenarios", type=Path, metavar="FILE", help="default: the policy's, with its limits")
    parser.add_argument("--book-amount", type=real)
    parser.add_argument("--measure", **one_of(Measure))
    for name in ("confidence", "marginal-limit", "portfolio-limit", "standalone-limit", "tick"):
        parser.add_argument(f"--{name}", type=share)
    parser.add_argument("--time-limit", type=real, metavar="SECONDS", help="default 60")
    add_outputs(parser)


def _ratecard(options: Options) -> None:
    from services.demand.ratecard import SEGMENTS, CardSettings, rate_card_findings

    work = work_of(options)
    conclude(options, work, rate_card_findings(table_of(options, SEGMENTS), settings_of(options, CardSettings), work))


def _select(options: Options) -> None:
    from services.demand.menus import APPLICATIONS
    from services.portfolio.pipeline import SCENARIO_TABLE, PipelineSettings, pipeline_findings

    work, scenarios = work_of(options), second_table(options, options.scenarios, SCENARIO_TABLE)
    conclude(
        options,
        work,
        pipeline_findings(table_of(options, APPLICATIONS), scenarios, settings_of(options, PipelineSettings), work),
    )
