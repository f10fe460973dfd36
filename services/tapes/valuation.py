"""Values every loan on a tape."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from domain.arrays import Array, PerLoan
from domain.loan.money import Rounding
from domain.progress import SILENT, Progress
from domain.value.engine import Valuer
from domain.value.returns import irr
from domain.value.runoff import impossible
from services.language.numbers import Mark
from services.reports.findings import Findings, Section, Work
from services.tables.columns import Kind, plain
from services.tables.report import Report, Series
from services.tables.table import Table
from services.tapes.cross_checks import assumed_product
from services.tapes.loans import Tape, read_tape

MONEY_LINES = (
    *("interest", "funding_cost", "capital_benefit", "fees", "servicing", "expected_loss"),
    *("collection", "capital_charge", "net_income", "clv"),
)
RATES = ("raroc", "floor_rate", "irr")
_PRINTED = ("borrower", "amount", "term", "rate", "grade", "payment", "clv", "raroc", "floor_rate")
_MEANINGS = (
    "The lines are lifetime sums in today's money. net_income is also after origination, commission and taxes, which "
    "have no column. irr is the discount rate at which clv is 0: it is not the loan's yield, and can be very high."
)
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,14})([.,][0-9]+)?")


@dataclass(frozen=True)
class ValuedBatch:
    rows: Array
    valuer: Valuer
    floor: PerLoan  # fractions, as is the rate
    rate: PerLoan  # the row's own, else its floor


def batches_for_engine(tape: Tape, progress: Progress = SILENT) -> Iterator[tuple[Array, Valuer]]:
    """Rows whose assumptions contradict each other are flagged and left out."""
    done = 0
    for rows in tape.batches():
        progress.step(done / len(tape.table), "Valuing")
        done += len(rows)
        loans = tape.loans(rows)
        if (bad := impossible(loans)).any():
            _flag(tape.table, rows[bad], "", "the chances of default and prepayment in a period sum past 100%")
            if bad.all():
                continue
            rows = rows[~bad]
            loans = tape.loans(rows)
        yield rows, Valuer(loans)


def valued_batches(tape: Tape, progress: Progress = SILENT, *, needs_rate: bool = True) -> Iterator[ValuedBatch]:
    """The good rows with their floors, a batch at a time.

    A row with neither a rate nor a finite floor gets a rate of 0 and, if `needs_rate`, is flagged on the tape's table.
    It is still in its batch.
    """
    for rows, valuer in batches_for_engine(tape, progress):
        floor = valuer.floor_rate()
        rate = np.where(np.isnan(tape.rate[rows]), floor, tape.rate[rows] / 100)
        _flag(
            tape.table,
            rows[np.isposinf(rate) & needs_rate],
            "rate",
            "is empty, and no rate up to 1,000% earns the hurdle",
        )
        _flag(
            tape.table,
            rows[np.isneginf(rate) & needs_rate],
            "rate",
            "is empty, and there is no floor: fees alone earn the hurdle",
        )
        yield ValuedBatch(rows, valuer, floor, np.where(np.isfinite(rate), rate, 0))


def _flag(table: Table, rows: Array, name: str, cause: str) -> None:
    if len(rows):
        table.flag(np.bincount(rows, minlength=len(table)), name, cause)


def price_tape(tape: Tape, rounding: Rounding | None = None, progress: Progress = SILENT) -> dict[str, Array]:
    """Money and percent for each row; NaN where a figure does not exist, and for a bad row."""
    results = {name: np.full(len(tape.table), np.nan) for name in ("payment", *MONEY_LINES, *RATES)}
    for batch in valued_batches(tape, progress):
        rows, lines = batch.rows, batch.valuer.lines(batch.rate)
        results["payment"][rows] = tape.payments(rows, batch.valuer.loans.plan, batch.rate, rounding)
        for name in MONEY_LINES:
            results[name][rows] = getattr(lines, name)
        results["raroc"][rows] = 100 * lines.raroc
        results["floor_rate"][rows] = np.where(np.isfinite(batch.floor), 100 * batch.floor, np.nan)
        results["irr"][rows] = 100 * irr(batch.valuer, batch.rate)
    for values in results.values():
        values[list(tape.table.problems)] = np.nan
    return results


def row_errors(table: Table) -> Array:
    """A text for each row of the table: its problem, or empty for a good row."""
    errors = np.full(len(table), "", dtype=object)
    errors[list(table.problems)] = [str(problem) for problem in table.problems.values()]
    return errors


def extended(table: Table, title: str, added: list[Series], *, for_workbook: bool) -> Report:
    """The table's own columns as they were, then the added ones, then each bad row's error."""
    added = [*added, Series("error", row_errors(table), is_printed=False)]
    taken = {plain(series.heading) for series in added}
    texts = {place for name, place in table.positions.items() if table.columns[name].kind is Kind.TEXT}
    printed = {0, *(place for name, place in table.positions.items() if name in _PRINTED)}
    own, dialect = [], table.dialect()
    for place, heading in enumerate(table.headings):
        cells = table.cells(place)
        if for_workbook and place not in texts:
            cells = _as_numbers(cells, dialect.mark)
        shown = f"{heading} (input)" if plain(heading) in taken else heading
        own.append(Series(shown, cells, is_printed=place in printed))
    return Report(title, [*own, *added], dialect=dialect)


def reading_report(table: Table) -> Report:
    """How the file was read, as a sheet to go with its result. Make it once every column has been read."""
    return Report("How the file was read", [Series(f"How {table.source} was read", table.account())])


def _as_numbers(cells: Array, mark: Mark) -> Array:
    """A text file's column of plain figures, as the numbers that a workbook should hold."""
    texts = {cell for cell in set(cells) if isinstance(cell, str) and cell}
    if not all(map(_PLAIN_NUMBER.fullmatch, texts)):
        return cells
    marked = [text for text in texts if "." in text or "," in text]
    could_be_thousands = marked and all(text[-4:-3] == mark for text in marked)
    if could_be_thousands or not all(mark in text for text in marked):
        return cells
    return np.array([float(cell.replace(",", ".")) if cell in texts else cell for cell in cells], dtype=object)


def priced_report(tape: Tape, results: dict[str, Array], *, for_workbook: bool) -> Report:
    """The tape's own columns, then the `results` of `price_tape`, then each bad row's error.

    With `for_workbook`, columns of plain figures that were read as text become numbers.
    """
    decimals = tape.policy.rules.decimals
    added = [
        Series(name, values, 4 if name in RATES else decimals, is_printed=name in _PRINTED)
        for name, values in results.items()
    ]
    return extended(tape.table, "Priced loans", added, for_workbook=for_workbook)


def priced_findings(table: Table, rounding: Rounding | None, work: Work) -> Findings:
    """Reads and values a tape, and gives its totals and every row. With no `rounding`, each product's own applies."""
    tape = read_tape(table, work.policy, adds_up=False)
    results = price_tape(tape, rounding, work.progress)
    figures = [
        ("Loans priced", work.style.number(len(tape.good_rows), 0)),
        ("Amount", work.style.number(tape.total_amount, work.policy.rules.decimals)),
        ("Value (CLV)", work.money(np.nansum(results["clv"]))),
    ]
    report = priced_report(tape, results, for_workbook=True)
    headline = " ".join([*assumed_product(table, work.policy), "A loan with no rate is valued at its floor."])
    sections = [Section("Loans", [report])]
    return Findings("Priced loans", headline, figures, sections, notes=[_MEANINGS]).with_reading(table)
