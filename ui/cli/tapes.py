"""Subcommands for a loan tape."""

from pathlib import Path
from typing import TYPE_CHECKING

from domain.errors import InputError
from domain.loan.money import Rounding
from services.language.words import counted
from services.tapes.columns import TAPE
from ui.cli.arguments import (
    Commands,
    Options,
    add_table,
    command,
    one_of,
    policy_of,
    real,
    second_table,
    share,
    table_of,
)
from ui.cli.output import remark, show, terminal_progress
from ui.cli.studies import add_outputs, conclude, work_of

if TYPE_CHECKING:
    from services.tables.table import Table

_PROBLEMS_SHOWN = 10


def add_commands(commands: Commands) -> None:
    parser = command(commands, "price", "Value every loan on a tape.", _price)
    add_table(parser, "TAPE", "amount, term, and grade or pd")
    parser.add_argument("--out", type=Path, required=True, metavar="RESULT", help=".csv or .xlsx")
    parser.add_argument("--rounding", help="of the level payment", **one_of(Rounding))

    parser = command(commands, "book", "The book's one-year losses, economic capital and pricing.", _book)
    add_table(parser, "TAPE", "amount, term, and grade or pd; balance and months_on_book for older loans")
    add = parser.add_argument
    add("--correlation", type=share, help="puts every borrower in one sector")
    add("--confidence", type=share, help="default 99")
    add("--scenarios", type=int, metavar="COUNT", help="default 50000")
    add("--seed", type=int)
    add("--history", type=Path, metavar="LOSS_RATES", help="for the model by grade")
    add("--pd-multiple", type=real, help="stress")
    add("--lgd-rise", type=share, metavar="POINTS", help="stress")
    add("--correlation-rise", type=share, metavar="POINTS", help="stress")
    add("--capital-held", type=real, help="against these loans")
    add_outputs(parser, adopts=True)


def check_result_path(options: Options) -> None:
    from services.tables.writer import check_destination

    check_destination(options.out)
    if options.out.resolve() == options.file.resolve():
        raise InputError("The result would overwrite the file that is read. Choose another name.", "out")


def report_reading(table: "Table") -> int:
    """Say how the file was read, and return the exit status: 1 if it had bad rows."""
    problems = sorted(table.problems.values())
    more = [f"... and {len(problems) - _PROBLEMS_SHOWN:,} more."] if len(problems) > _PROBLEMS_SHOWN else []
    remark([*table.account(), *(f"{table.source}, {problem}" for problem in problems[:_PROBLEMS_SHOWN]), *more])
    return int(bool(problems))


def _price(options: Options) -> int:
    from services.tables.writer import write_reports
    from services.tapes.loans import read_tape
    from services.tapes.valuation import price_tape, priced_report

    check_result_path(options)
    policy, progress = policy_of(options), terminal_progress()
    tape = read_tape(table_of(options, TAPE), policy)
    results = price_tape(tape, options.rounding, progress)
    write_reports(
        options.out, [priced_report(tape, results, for_workbook=options.out.suffix.lower() == ".xlsx")], progress
    )
    status, table = report_reading(tape.table), tape.table
    result = {
        "loans": len(table),
        "priced": len(tape.good_rows),
        "errors": len(table.problems),
        "skipped": len(table.skipped),
        "amount": tape.total_amount,
    }
    said = f"Priced {counted(len(tape.good_rows), 'loan')} totalling {tape.total_amount:,.2f}; "
    said += f"{counted(len(table.problems), 'bad row')}. Wrote {options.out}."
    show(options.json, result | {"notes": table.account()}, said)
    return status


def _book(options: Options) -> None:
    from services.office.book.by_grade import LOSS_RATES
    from services.office.book.holdings import BOOK
    from services.office.book.review import BookSettings, book_findings
    from services.office.book.stress import Stress

    work, settings, stress = work_of(options), options.settings(BookSettings), options.settings(Stress)
    history = second_table(options, options.history, LOSS_RATES)
    conclude(options, work, book_findings(table_of(options, BOOK), history, settings, stress, work), is_bank_wide=True)
