"""Subcommands that optimise."""

from pathlib import Path

from domain.errors import InputError, listed
from domain.portfolio.measures import Measure
from ui.cli.arguments import Commands, Options, add_table, command, one_of, real, second_table, share, table_of
from ui.cli.studies import add_outputs, conclude, work_of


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
    parser.add_argument("--thorough", action="store_true", help="use all that time to narrow the gap")
    add_outputs(parser)

    parser = command(commands, "allocate", "The mix of loan classes that keeps the capital ratio safe.", _allocate)
    add_table(parser, "ASSETS", "id, rate, risk_weight, rating, years, recovery")
    add = parser.add_argument
    for name in ("investable", "other-assets", "liabilities"):
        add(f"--{name}", type=real, required=True)
    add("--ratio", type=share, help="default: the policy's minimum and buffers")
    add("--confidence", type=share, help="default 95")
    add("--factor", metavar="truncated|gaussian|any_distribution|NUMBER")
    for name in ("correlations", "migration", "curves"):
        add(f"--{name}", type=Path, metavar="FILE", help="default: the policy's")
    add("--max-share", type=share)
    add("--worst-path-ratio", type=share)
    add("--objective", choices=("yield", "expected_return"))
    add("--tighten", action="store_true", help="give the plan that also passes the simulation")
    add_outputs(parser)


def _ratecard(options: Options) -> None:
    from services.office.optimise.ratecard import SEGMENTS, CardSettings, rate_card_findings

    work = work_of(options)
    conclude(options, work, rate_card_findings(table_of(options, SEGMENTS), options.settings(CardSettings), work))


def _select(options: Options) -> None:
    from services.office.optimise.pipeline import pipeline_findings
    from services.office.optimise.pipeline_scenarios import SCENARIO_TABLE, PipelineSettings
    from services.office.optimise.rate_ladders import APPLICATIONS

    work, scenarios = work_of(options), second_table(options, options.scenarios, SCENARIO_TABLE)
    conclude(
        options,
        work,
        pipeline_findings(table_of(options, APPLICATIONS), scenarios, options.settings(PipelineSettings), work),
    )


def _allocate(options: Options) -> None:
    from domain.optimise.allocation import Shape
    from services.office.capital_plan.inputs import ASSETS, CORRELATIONS, RATING_CURVES, PlanFiles
    from services.office.capital_plan.planner import PlanSettings
    from services.office.capital_plan.report import plan_findings
    from services.office.models.migration import MATRIX

    if (factor := options.factor) is not None:
        try:
            options.replace("factor", Shape(factor) if factor in list(Shape) else float(factor))
        except ValueError:
            raise InputError(f'"{factor}" is not known. Use {listed([*Shape, "a number"])}.', "factor") from None
    kinds = {"migration": MATRIX, "curves": RATING_CURVES, "correlations": CORRELATIONS}
    files = PlanFiles(
        table_of(options, ASSETS),
        **{name: second_table(options, getattr(options, name), kind) for name, kind in kinds.items()},
    )
    work = work_of(options)
    conclude(options, work, plan_findings(files, options.settings(PlanSettings), work, tighten=options.tighten))
