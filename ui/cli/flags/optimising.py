"""Flags of the commands that optimise."""

from pathlib import Path

from domain.portfolio.measures import Measure
from ui.cli.flags.arguments import Commands, add_outputs, add_table, command, one_of, real, share


def add_commands(commands: Commands) -> None:
    parser = command(commands, "ratecard", "The most profitable rate for each segment.", "ratecard:run")
    add_table(parser, "SEGMENTS", "a tape with applicants")
    parser.add_argument("--loans", type=real, metavar="N", help="at least this many expected loans")
    parser.add_argument("--amount-lent", type=real, metavar="X", help="or at least this much lent")
    parser.add_argument("--tick", type=share, help="default: the policy's")
    parser.add_argument("--rising", action="store_true", help="within a product, rates rise with risk")
    parser.add_argument("--rate-sheet", type=Path, metavar="PDF", help="write the rates, for the branches")
    parser.add_argument("--out", dest="draft", type=Path, metavar="POLICY", help="make this draft pursue that volume")
    add_outputs(parser)

    parser = command(commands, "select", "Which applications to grant, and at what rates.", "select:run")
    add_table(parser, "CANDIDATES", "a tape")
    parser.add_argument("--scenarios", type=Path, metavar="FILE", help="default: the policy's, with its limits")
    parser.add_argument("--book-amount", type=real, help="the size of the book; needed with --scenarios")
    parser.add_argument("--measure", **one_of(Measure), help="of risk; default: the policy's")
    for name, meaning in (
        ("confidence", "of that measure; default: the policy's"),
        ("marginal-limit", "on a loan's loss in the book's bad years, as a share of its amount"),
        ("portfolio-limit", "on the loss of the book with all that is granted, as a share of it"),
        ("standalone-limit", "on a loan's loss in its own bad cases, as a share of its amount"),
        ("tick", "the step between rates; default: the policy's"),
    ):
        parser.add_argument(f"--{name}", type=share, help=meaning)
    parser.add_argument("--time-limit", type=real, metavar="SECONDS", help="default 60")
    parser.add_argument("--thorough", action="store_true", help="use all that time to narrow the gap")
    add_outputs(parser)

    parser = command(commands, "allocate", "The mix of loan classes that keeps the capital ratio safe.", "allocate:run")
    add_table(parser, "ASSETS", "id, rate, risk_weight, rating, years, recovery")
    add = parser.add_argument
    add("--investable", type=real, required=True, help="the funds to place")
    add("--other-assets", type=real, required=True, help="the bank's other, riskless, assets")
    add("--liabilities", type=real, required=True, help="all that the bank owes")
    add("--ratio", type=share, help="default: the policy's minimum and buffers")
    add("--confidence", type=share, help="default 95")
    add(
        "--factor",
        metavar="truncated|gaussian|any_distribution|NUMBER",
        help="the shape of values, or a safety factor; default: truncated",
    )
    for name in ("correlations", "migration", "curves"):
        add(f"--{name}", type=Path, metavar="FILE", help="default: the policy's")
    add("--max-share", type=share, help="the most in any one class")
    add("--worst-path-ratio", type=share, help="the least ratio with every class at its worst")
    add("--objective", choices=("yield", "expected_return"), help="what is maximised; default: yield")
    add("--tighten", action="store_true", help="give the plan that also passes the simulation")
    add_outputs(parser)
