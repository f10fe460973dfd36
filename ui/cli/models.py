"""Subcommands that fit and use models."""

from pathlib import Path
from typing import TYPE_CHECKING

from ui.cli.arguments import Commands, Options, add_table, command, months, names, share, table_of
from ui.cli.output import remark, show
from ui.cli.studies import add_outputs, conclude, work_of
from ui.cli.tapes import check_result_path, report_reading

if TYPE_CHECKING:
    from services.reports.findings import Work


def add_commands(commands: Commands) -> None:
    fits = commands.add_parser("fit", help="Fit a model.").add_subparsers(
        title="models", metavar="MODEL", required=True
    )
    _add_scorecard(fits)

    parser = command(fits, "curves", "Default and prepayment curves from loans' lives.", _curves)
    add_table(parser, "HISTORY", "a row for each loan")
    parser.add_argument("--months", metavar="COLUMN", help="months on book")
    parser.add_argument("--outcome", metavar="COLUMN", help="default or prepaid; anything else is censored")
    parser.add_argument("--by", default="", metavar="COLUMN", help="a grade or product")
    add_outputs(parser, adopts=True)

    parser = command(fits, "migration", "Import a rating migration matrix.", _migration)
    add_table(parser, "MATRIX", "from, a column for each rating, D, and optionally NR")
    add_outputs(parser, adopts=True)

    parser = command(fits, "takeup", "Take-up models from past offers.", _takeup)
    add_table(parser, "OFFERS", "a row for each offer")
    parser.add_argument("--target", metavar="COLUMN", help="1 = accepted")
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
    add_outputs(parser, adopts=True)

    parser = command(fits, "copula", "The copula of the grades' yearly losses.", _copula)
    add_table(parser, "LOSS_RATES", "a row a year and a column a grade")
    add_outputs(parser, adopts=True)

    parser = command(commands, "rate", "Rate borrowers with a policy's scorecard.", _rate)
    add_table(parser, "BORROWERS", "a column for each factor")
    parser.add_argument("--out", type=Path, required=True, metavar="RESULT", help=".csv or .xlsx")
    parser.add_argument("--product", help="whose scorecard; default: the first")


def _add_scorecard(fits: Commands) -> None:
    parser = command(fits, "scorecard", "Fit a scorecard on past borrowers.", _scorecard)
    add_table(parser, "HISTORY", "the outcome and the factors")
    add = parser.add_argument
    add("--target", metavar="COLUMN", help="1 = defaulted")
    add("--bad-value", metavar="VALUE", help="the target's value for a default, if not 1")
    add("--factors", type=names, metavar="A,B", help="default: every other column")
    add("--exclude", type=names, metavar="A,B")
    add("--qualitative", type=names, metavar="A,B", help="besides the text factors")
    add("--long-run-rate", type=share, help="default: the file's own")
    add("--window", type=months, metavar="MONTHS", help="over which a default counted; default 12")
    add("--coding", choices=("binned", "monotone", "linear"))
    add("--capping", choices=("quantile", "three_sd"))
    add("--folds", type=int)
    add("--max-grade-share", type=share, help="default 25")
    add("--drop-incomplete", action="store_true")
    add("--published-curve", action="store_true", help="in place of calibration")
    add("--allow-protected", action="store_true", help="use sex, age and the like, which the law may forbid")
    add_outputs(parser, adopts=True)


def _scorecard(options: Options) -> None:
    from services.office.models.scorecards import HISTORY, ScorecardSettings
    from services.office.models.validation import scorecard_findings

    work, table = work_of(options), table_of(options, HISTORY, outcome=options.target)
    conclude(options, work, scorecard_findings(table, options.settings(ScorecardSettings), work))


def _curves(options: Options) -> None:
    from services.office.models.curves import LIVES, curve_findings

    work, table = (
        work_of(options),
        table_of(options, LIVES, months=options.months, outcome=options.outcome, group=options.by),
    )
    conclude(options, work, curve_findings(table, work))


def _work_from_file_alone(options: Options) -> "Work":
    if not options.draft:
        options.pass_over("this fit needs a policy only as the starting point for --out", "policy")
    return work_of(options)


def _migration(options: Options) -> None:
    from services.office.models.migration import MATRIX, migration_findings

    work = _work_from_file_alone(options)
    conclude(options, work, migration_findings(table_of(options, MATRIX), work), is_bank_wide=True)


def _takeup(options: Options) -> None:
    from services.office.models.take_up import OFFERS, TakeUpSettings
    from services.office.models.take_up_report import take_up_findings

    work, table = (
        work_of(options),
        table_of(options, OFFERS, accepted=options.target, rate=options.price, segment=options.by),
    )
    conclude(options, work, take_up_findings(table, options.settings(TakeUpSettings), work))


def _copula(options: Options) -> None:
    from services.office.book.by_grade import LOSS_RATES, copula_findings

    work = _work_from_file_alone(options)
    conclude(options, work, copula_findings(table_of(options, LOSS_RATES), work), is_bank_wide=True)


def _rate(options: Options) -> int:
    from services.office.models.borrowers import factor_columns, rate_table
    from services.tables.writer import write_reports

    check_result_path(options)
    work = work_of(options)
    table = table_of(options, factor_columns(work, options.product, [name for name, _ in options.column + options.set]))
    findings = rate_table(table, options.product, work, for_workbook=options.out.suffix.lower() == ".xlsx")
    write_reports(options.out, findings.reports()[1:2], work.progress)
    status = report_reading(table)
    remark(f"Warning: {warning}" for warning in findings.warnings)
    show(options.json, {**findings.data, "warnings": findings.warnings}, f"{findings.headline} Wrote {options.out}.")
    return status
