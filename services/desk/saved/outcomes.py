"""What became of each loan that was offered, for head office. No row names a customer."""

import json
import sqlite3
import zlib
from collections.abc import Iterator
from datetime import date
from typing import Any

from domain.progress import SILENT, Progress
from services.desk.quoting.quote import Decision
from services.desk.saved.database import opened
from services.desk.saved.events import Status
from services.desk.saved.quotes import Saved, read
from services.desk.saved.search import STATUS_TODAY
from services.tables.report import Report, of_rows

LOST_REASONS = ("Price", "Went to another bank", "Terms or security", "Too slow", "No longer needed", "Not known")
_HEADINGS = (
    *("id", "accepted", "rate", "grade", "amount", "term", "product", "sector", "deal", "loan", "date", "decided"),
    *(
        "branch",
        "officer",
        "policy_version",
        "policy_fingerprint",
        "recommended_rate",
        "exception",
        "outcome",
        "lost_reason",
    ),
    "competitor_rate",
)
_ENDED = (Status.ACCEPTED, Status.NOT_TAKEN_UP, Status.EXPIRED)


def _deciding(connection: sqlite3.Connection, today: date, deal: str | None = None) -> list[tuple[str, str]]:
    """Reference and status, for each loan, of the version accepted, or else the one last offered or marked."""
    query = f"""SELECT deal, loan, id, {STATUS_TODAY} FROM quotes
        WHERE status NOT IN ('draft', 'superseded') {"AND deal = :deal" if deal else ""} ORDER BY status = 'accepted',
        (SELECT max(moment) FROM events WHERE id = quotes.id AND kind = status), version"""
    rows = connection.execute(query, {"today": today.isoformat(), "deal": deal})
    return sorted({(deal, loan): (reference, status) for deal, loan, reference, status in rows}.values())


def _row(saved: Saved) -> dict[str, Any]:
    quote, request, ending = saved.quote, saved.quote.request, saved.last(saved.status)
    is_lost, recommended = saved.status is not Status.ACCEPTED, quote.rates.recommended
    rival = ending.rival_rate if ending and ending.rival_rate is not None else quote.rival.rate if quote.rival else None
    return dict(request.features) | {
        "id": quote.reference,
        "accepted": int(not is_lost),
        "rate": float(quote.offer.rate),
        "grade": quote.exposure.grade,
        "amount": float(request.amount),
        "term": request.term,
        "product": quote.offer.product,
        "sector": quote.exposure.sector,
        "deal": saved.deal,
        "loan": saved.loan,
        "date": quote.issued.isoformat(),
        "decided": (ending.day if ending else quote.expires).isoformat(),
        "branch": request.branch,
        "officer": request.officer,
        "policy_version": quote.policy.version or None,
        "policy_fingerprint": quote.policy.fingerprint,
        "recommended_rate": None if recommended is None or quote.rates.from_payment > 1 else float(recommended),
        "exception": int(quote.decision is Decision.REFER),
        "outcome": str(saved.status),
        "lost_reason": ending.why if ending and is_lost else "",
        "competitor_rate": None if rival is None else float(rival),
    }


def _readable(
    connection: sqlite3.Connection, references: list[str], today: date, damaged: list[str]
) -> Iterator[Saved]:
    for reference in references:
        try:
            yield read(connection, reference, today)
        except zlib.error:
            damaged.append(reference)


def to_keep(connection: sqlite3.Connection, deal: str, today: date) -> Iterator[dict[str, Any]]:
    """A deal's rows, less any reason in the officer's own words, which may name someone. A damaged quote has none."""
    ended = [reference for reference, status in _deciding(connection, today, deal) if status in _ENDED]
    for row in map(_row, _readable(connection, ended, today, [])):
        yield row | ({} if row["lost_reason"] in LOST_REASONS else {"lost_reason": ""})


def each_saved(references: list[str], today: date, progress: Progress, notes: list[str]) -> Iterator[Saved]:
    """A few at a time, so that a long export does not keep others from saving. Damaged ones are told in `notes`."""
    damaged: list[str] = []
    for start in range(0, len(references), 200):
        progress.step(start / len(references), "Reading quotes")
        with opened() as connection:
            batch = list(_readable(connection, references[start : start + 200], today, damaged))
        yield from batch
    if damaged:
        notes.append(f"Warning: left out because they are damaged: {', '.join(damaged)}.")


def outcomes(today: date, progress: Progress = SILENT) -> Report:
    """One row a loan, as the take-up fit reads it. One that the bank declined, or that is still open, has none."""
    with opened() as connection:
        deciding = _deciding(connection, today)
        kept = connection.execute("SELECT outcome FROM erased WHERE outcome IS NOT NULL ORDER BY id").fetchall()
    ended = [reference for reference, status in deciding if status in _ENDED]
    notes: list[str] = []
    rows = [*(json.loads(text) for (text,) in kept), *map(_row, each_saved(ended, today, progress, notes))]
    headings = dict.fromkeys(_HEADINGS) | dict.fromkeys(name for row in rows for name in row)
    waiting = sum(status == Status.OFFERED for _, status in deciding)
    notes += [f"Note: {waiting:,} offer(s) are still open, and are left out until they have an outcome."] * bool(
        waiting
    )
    return of_rows("Outcomes", headings, [[row.get(name) for name in headings] for row in rows], notes)
