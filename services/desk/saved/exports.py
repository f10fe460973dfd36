"""What the bank learns from its saved quotes."""

from dataclasses import replace
from datetime import date
from typing import Any

from domain.loan.schedule import Schedule
from domain.progress import SILENT, Progress
from services.desk.quoting.quote import Quote
from services.desk.saved.database import opened
from services.desk.saved.quotes import STATUS_TODAY, Listed, Status, read
from services.desk.views.reason_words import sentences
from services.language.numbers import PLAIN
from services.language.words import label
from services.tables.report import Report, of_rows


def listing(quotes: list[Listed], decimals: int = 2) -> Report:
    """Search results as a table, in the order given. `decimals` is for the amounts."""
    headings = {
        "Reference": None,
        "Name": None,
        "Product": None,
        "Amount": decimals,
        "Rate, %": 2,
        "Date": None,
        "Version": 0,
        "Status": None,
    }
    return of_rows("Saved quotes", headings, [(*quote[:-1], label(quote.status)) for quote in quotes])


def _loaded(references: list[str], today: date, progress: Progress) -> list[Quote]:
    """A few at a time, so that a long export does not keep others from saving."""
    quotes: list[Quote] = []
    for start in range(0, len(references), 200):
        progress.step(start / len(references), "Reading quotes")
        with opened() as connection:
            whole = [read(connection, reference, today).quote for reference in references[start : start + 200]]
        quotes += [
            replace(quote, offer=replace(quote.offer, schedule=Schedule(quote.offer.schedule.payment, ())))
            for quote in whole
        ]
    return quotes


def outcomes(today: date, progress: Progress = SILENT) -> Report:
    """One row a deal, as the take-up fit reads it: the version accepted, or else the last offered. It has no names."""
    with opened() as connection:
        query = (
            f"SELECT deal, id, {STATUS_TODAY} FROM quotes WHERE status != 'draft' ORDER BY status = 'accepted', version"
        )
        last = {
            deal: (reference, status)
            for deal, reference, status in connection.execute(query, {"today": today.isoformat()})
        }
    ended = dict(sorted(pair for pair in last.values() if pair[1] not in (Status.OFFERED, Status.DECLINED)))
    rows: list[dict[str, Any]] = []
    for quote in _loaded(list(ended), today, progress):
        request = quote.request
        facts = {
            "id": quote.reference,
            "accepted": int(ended[quote.reference] == Status.ACCEPTED),
            "rate": quote.offer.rate,
            "grade": quote.exposure.grade,
            "amount": request.amount,
            "term": request.term,
            "product": quote.offer.product,
            "sector": quote.exposure.sector,
        }
        rows.append(dict(request.features) | facts)
    usual = dict.fromkeys(("id", "accepted", "rate", "grade", "amount", "term", "product", "sector"))
    headings = usual | dict.fromkeys(name for row in rows for name in row)
    waiting = sum(status == Status.OFFERED for _, status in last.values())
    notes = (
        [f"Note: {waiting:,} offer(s) are still open, and are left out until they have an outcome."] if waiting else []
    )
    return of_rows("Outcomes", headings, [[row.get(name) for name in headings] for row in rows], notes)


def exceptions(today: date, progress: Progress = SILENT) -> Report:
    """Every quote that needed approval, and every grade that overrode its scorecard, once past the draft."""
    with opened() as connection:
        query = f"SELECT id, {STATUS_TODAY} FROM quotes WHERE status != 'draft' ORDER BY issued, number"
        statuses = dict(connection.execute(query, {"today": today.isoformat()}).fetchall())
    rows = []
    for quote in _loaded(list(statuses), today, progress):
        request, is_referred = quote.request, quote.decision == "refer"
        if is_referred or (quote.is_overridden and quote.rating):
            causes = [
                *sentences(quote.reasons, PLAIN) * is_referred,
                *(
                    [f"Graded {quote.exposure.grade}, not {quote.rating.grade}."]
                    if quote.is_overridden and quote.rating
                    else []
                ),
            ]
            reasons = "; ".join(
                filter(None, (request.exception_reason * is_referred, request.override_reason * quote.is_overridden))
            )
            rows.append(
                (
                    quote.reference,
                    quote.issued,
                    request.name,
                    request.officer,
                    request.amount,
                    quote.offer.rate,
                    quote.rates.floor,
                    quote.profit.clv,
                    " ".join(causes),
                    reasons,
                    quote.approval_level,
                    request.approver,
                    label(statuses[quote.reference]),
                )
            )
    headings = (
        dict.fromkeys(("Reference", "Date", "Name", "Officer"))
        | dict.fromkeys(("Amount", "Rate, %", "Floor, %", "Value (CLV)"), 2)
        | dict.fromkeys(("Exception", "Reason", "Level", "Approved by", "Status"))
    )
    return of_rows("Exceptions", headings, rows)
