"""Saved quotes as tables: a listing, a deal's history, what is due for erasing, and the exceptions."""

from datetime import date
from typing import Any

from domain.progress import SILENT, Progress
from services.desk.quoting.quote import Decision
from services.desk.saved import search
from services.desk.saved.database import opened
from services.desk.saved.erasing import Due
from services.desk.saved.events import APPROVED, ASKED, Event, Status
from services.desk.saved.outcomes import each_saved
from services.desk.saved.quotes import Saved
from services.language.numbers import PLAIN, NumberStyle
from services.language.words import label
from services.reports.reason_words import sentences
from services.tables.report import Report, of_rows

_HAPPENED: dict[str, str] = {Status.DRAFT: "Saved", ASKED: "Approval asked for"}


def listing(quotes: list[search.Listed], decimals: int = 2) -> Report:
    """Search results in the order given, with the columns in the order of their fields. `decimals` is for amounts."""
    headings = {
        **dict.fromkeys(("Reference", "Name", "Product")),
        "Amount": decimals,
        "Rate, %": 2,
        "Date": None,
        "Loan": 0,
        "Ver.": 0,
        "Status": None,
    }
    rows = [(*quote[:8], label(quote.status) + ", waiting" * quote.waiting) for quote in quotes]
    return of_rows("Saved quotes", headings, rows)


def history(reference: str | None, style: NumberStyle = PLAIN) -> Report:
    """Of this quote's whole deal, newest first. With no reference it is empty."""

    def why(event: Event) -> str:
        rate = "" if event.rival_rate is None else f"their rate {style.rate(event.rival_rate)}"
        return "; ".join(filter(None, (event.why, rate, "by signed code" * bool(event.code))))

    rows = [
        (event.day, each, loan, version, _HAPPENED.get(event.kind, label(event.kind)), event.who, why(event))
        for each, loan, version, event in (search.history(reference) if reference else ())
    ]
    headings = {"Date": None, "Reference": None, "Loan": 0, "Ver.": 0} | dict.fromkeys(("What", "Who", "Why"))
    return of_rows("The deal's history", headings, rows)


def due_listing(deals: list[Due]) -> Report:
    """What the officer is shown before anything is erased."""
    return of_rows("Due for erasing", {"Deal": None, "Name": None, "Quotes": 0, "Last touched": None}, deals)


def _exception(saved: Saved) -> tuple[Any, ...] | None:
    quote, request, approval = saved.quote, saved.quote.request, saved.last(APPROVED)
    is_referred = quote.decision is Decision.REFER
    override = (
        [f"Graded {quote.exposure.grade}, not {quote.rating.grade}."] if quote.is_overridden and quote.rating else []
    )
    if not (is_referred or override):
        return None
    reasons = filter(None, (request.exception_reason * is_referred, request.override_reason * quote.is_overridden))
    own_reason = approval.why if approval and approval.why != request.exception_reason else None
    return (
        *(quote.reference, quote.issued, request.name, request.officer),
        *(request.amount, quote.offer.rate, quote.rates.floor, quote.profit.clv),
        " ".join([*sentences(quote.reasons, PLAIN) * is_referred, *override]),
        "; ".join(reasons),
        *(quote.approval_level, request.approver, label(saved.status), request.branch),
        *((approval.day, own_reason, "Signed code" if approval.code else "Typed name") if approval else [None] * 3),
    )


def exceptions(today: date, progress: Progress = SILENT) -> Report:
    """Every quote that needed approval, and every grade that overrode its scorecard, once offered or approved."""
    with opened() as connection:
        query = "SELECT id FROM quotes WHERE status != 'draft' OR approved ORDER BY issued, number"
        references = [reference for (reference,) in connection.execute(query)]
    headings = (
        dict.fromkeys(("Reference", "Date", "Name", "Officer"))
        | dict.fromkeys(("Amount", "Rate, %", "Floor, %", "Value (CLV)"), 2)
        | dict.fromkeys(("Exception", "Reason", "Level", "Approved by", "Status", "Branch"))
        | dict.fromkeys(("Approved on", "Approver's reason", "Approval"))
    )
    notes: list[str] = []
    rows = list(filter(None, map(_exception, each_saved(references, today, progress, notes))))
    return of_rows("Exceptions", headings, rows, notes)
