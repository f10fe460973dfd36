"""Flags of the commands that fit and use models."""

import argparse
from pathlib import Path

from services.policy.ties import Tie
from ui.cli.flags.arguments import Commands, add_outputs, add_table, command, months, names, share

_ACCEPT_WEAK = "let --out adopt a slope that is not significant"


def add_commands(commands: Commands) -> None:
    fits = commands.add_parser("fit", help="Fit a model.").add_subparsers(
        title="models", metavar="MODEL", required=True
    )
    _add_scorecard(fits)
    _add_monitor(commands)

    parser = command(fits, "curves", "Default and prepayment curves from loans' lives.", "fit_curves:run")
    add_table(parser, "HISTORY", "a row for each loan")
    parser.add_argument("--months", metavar="COLUMN", help="months on book")
    parser.add_argument("--outcome", metavar="COLUMN", help="default or prepaid; anything else is censored")
    _add_values(parser, "bad", "a default", "--default-value")
    _add_values(parser, "prepaid", "a prepayment")
    parser.add_argument("--by", default="", metavar="COLUMN", help="a grade or product")
    add_outputs(parser, adopts=True)

    parser = command(fits, "migration", "Import a rating migration matrix.", "fit_migration:run")
    add_table(parser, "MATRIX", "from, a column for each rating, D, and optionally NR")
    add_outputs(parser, adopts=True)

    parser = command(fits, "takeup", "Take-up models from past offers.", "fit_takeup:run")
    add_table(parser, "OFFERS", "a row for each offer", several=True)
    parser.add_argument("--target", metavar="COLUMN", help="1 = accepted")
    _add_values(parser, "accepted", "an accepted offer")
    parser.add_argument("--price", metavar="COLUMN", help="the yearly rate offered")
    parser.add_argument("--by", default="", metavar="COLUMN", help="the segment")
    parser.add_argument("--features", type=names, metavar="A,B", help="include the risk grade")
    parser.add_argument("--allow-protected", action="store_true", help="use sex, age and the like")
    parser.add_argument(
        "--model",
        dest="adopt",
        choices=("segments", "joint", "interactions", "network"),
        help="for --out; default: the best",
    )
    parser.add_argument("--accept-weak", action="store_true", help=_ACCEPT_WEAK)
    add_outputs(parser, adopts=True)

    parser = command(commands, "outcomes", "Merge the branches' outcomes, and refit take-up.", "outcomes:run")
    add_table(parser, "OUTCOMES", "the officers' exports", several=True)
    _add_values(parser, "accepted", "an accepted offer")
    parser.add_argument("--accept-weak", action="store_true", help=_ACCEPT_WEAK)
    add_outputs(parser, adopts=True, product="the only product to refit; default: all")

    parser = command(fits, "copula", "The copula of the grades' yearly losses.", "fit_copula:run")
    add_table(parser, "LOSS_RATES", "a row a year and a column a grade")
    add_outputs(parser, adopts=True)

    parser = command(commands, "rate", "Rate borrowers with a policy's scorecard.", "rate:run")
    add_table(parser, "BORROWERS", "a column for each factor")
    parser.add_argument("--out", type=Path, required=True, metavar="RESULT", help=".csv or .xlsx")
    parser.add_argument("--product", help="whose scorecard; default: the first")


def _add_values(parser: argparse.ArgumentParser, name: str, meaning: str, *other_flags: str) -> None:
    parser.add_argument(
        f"--{name}-value",
        *other_flags,
        action="append",
        metavar="A,B",
        help=f"the outcome's values for {meaning}; default: the usual words",
    )


def _named_text(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (equals and name.strip()):
        raise argparse.ArgumentTypeError("give the factor's name, then =, then the text")
    return name.strip(), value.strip()


def _add_window(parser: argparse.ArgumentParser, *older_flags: str) -> None:
    parser.add_argument(
        "--outcome-months",
        *older_flags,
        dest="window",
        type=lambda text: "term" if text.strip().lower() == "term" else months(text),
        metavar="N|term",
        help="over which defaults were counted; term is each loan's life; default 12",
    )


def _add_monitor(commands: Commands) -> None:
    parser = command(commands, "monitor", "Try a scorecard on later loans, and say whether to refit.", "monitor:run")
    add_table(parser, "FILE", "the outcome and the scorecard's factors")
    parser.add_argument("--target", metavar="COLUMN", help="1 = defaulted")
    _add_values(parser, "bad", "a default")
    parser.add_argument("--product", help="whose scorecard; default: the first")
    _add_window(parser)
    add_outputs(parser)


def _add_scorecard(fits: Commands) -> None:
    parser = command(fits, "scorecard", "Fit a scorecard on past borrowers.", "fit_scorecard:run")
    add_table(parser, "HISTORY", "the outcome and the factors")
    add = parser.add_argument
    add("--target", metavar="COLUMN", help="1 = defaulted")
    _add_values(parser, "bad", "a default")
    add("--factors", type=names, metavar="A,B", help="default: every other column")
    add("--exclude", type=names, metavar="A,B", help="columns that are no factors")
    add("--qualitative", type=names, metavar="A,B", help="besides the text factors")
    add("--long-run-rate", type=share, help="default: the file's own")
    _add_window(parser, "--window")
    for flag, metavar, meaning in (
        ("caption", "NAME=TEXT", "a factor's caption on the officer's form"),
        ("caption-unit", "NAME=TEXT", "its unit there"),
        ("tie", "NAME=SOURCE", f"where it comes from: {', '.join(Tie)}; default: by its heading"),
    ):
        add(
            f"--{flag}",
            dest=f"{flag.split('-')[-1]}s",
            type=_named_text,
            action="append",
            metavar=metavar,
            help=meaning,
        )
    add("--coding", choices=("binned", "monotone", "linear"), help="of numeric factors; default: binned")
    add("--capping", choices=("quantile", "three_sd"), help="where outliers are capped; default: quantile")
    add("--folds", type=int, help="for cross-validation; default 5")
    add("--pairs", type=int, metavar="N", help="also fit a card with up to N two-factor tables")
    add("--model", dest="adopt", choices=("pairs", "plain"), help="for --out, with --pairs; default: pairs")
    add("--max-grade-share", type=share, help="default 25")
    add("--drop-incomplete", action="store_true", help="leave out rows with a missing value")
    add("--published-curve", action="store_true", help="in place of calibration")
    add("--allow-protected", action="store_true", help="use sex, age and the like, which the law may forbid")
    add_outputs(parser, adopts=True)
