"""Finding saved quotes."""

import unicodedata
from datetime import date, timedelta
from enum import StrEnum
from typing import NamedTuple

from services.desk.saved import events
from services.desk.saved.database import opened
from services.desk.saved.events import Event, Status

STATUS_TODAY = "CASE WHEN status = 'offered' AND expires < :today THEN 'expired' ELSE status END"
# A draft that a later version has overtaken waits for nobody.
_WAITING = """(decision = 'refer' AND NOT approved AND expires >= :today AND (status = 'offered' OR status = 'draft'
    AND NOT EXISTS (SELECT 1 FROM quotes AS later WHERE later.deal = quotes.deal AND later.loan = quotes.loan
    AND later.version > quotes.version AND later.status != 'draft')))"""


class Need(StrEnum):
    """Why a quote wants attention."""

    WAITING = "waiting"  # for approval
    EXPIRING = "expiring"  # offered, with its last day in the coming week


_NEEDS = {Need.WAITING: _WAITING, Need.EXPIRING: "status = 'offered' AND expires BETWEEN :today AND :week"}


class Listed(NamedTuple):
    """One search result. `id` is the reference, dates are ISO, and `rate` is percent, or None if it has none."""

    id: str
    name: str
    product: str
    amount: float
    rate: float | None
    issued: str
    loan: int
    version: int
    status: str
    deal: str
    expires: str
    waiting: bool


def folded(text: str) -> str:
    """Without case or accents, which SQLite can ignore only in ASCII."""
    return "".join(sign for sign in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(sign))


def _days(today: date) -> dict[str, str]:
    return {"today": today.isoformat(), "week": (today + timedelta(days=7)).isoformat()}


def search(
    today: date,
    text: str = "",
    status: Status | Need | None = None,
    order: str = "issued",
    *,
    descending: bool = True,
    most: int = -1,
) -> list[Listed]:
    """Every word must be found, in the name, reference, deal, product, officer or amount."""
    words = {f"word{place}": word for place, word in enumerate(folded(text).split()[:20])}
    tests = [f"instr(words, :{name})" for name in words]
    if status is not None:
        tests.append(_NEEDS[status] if isinstance(status, Need) else f"{STATUS_TODAY} = :status")
    columns = {name: name for name in Listed._fields} | {"status": STATUS_TODAY, "waiting": _WAITING}
    key, direction = "words" if order == "name" else columns[order], "DESC" if descending else "ASC"
    # Only the sort keys pass through the sorter, and the rows that are shown are fetched after.
    ordering = f"ORDER BY {key} {direction}, number {direction if order == 'issued' else 'ASC'}"
    chosen = f"SELECT number FROM quotes WHERE {' AND '.join(tests) or 1} {ordering} LIMIT :most"
    query = f"SELECT {', '.join(columns.values())} FROM quotes WHERE number IN ({chosen}) {ordering}"
    with opened() as connection:
        rows = connection.execute(query, words | _days(today) | {"status": status, "most": most})
        return [Listed._make((*row[:-1], bool(row[-1]))) for row in rows]


def needs(today: date) -> dict[Need, int]:
    """How many quotes have each."""
    with opened() as connection:
        return {
            need: connection.execute(f"SELECT count(*) FROM quotes WHERE {test}", _days(today)).fetchone()[0]
            for need, test in _NEEDS.items()
        }


def history(reference: str) -> list[tuple[str, int, int, Event]]:
    """Reference, loan, version and event, newest first, for this quote's whole deal."""
    with opened() as connection:
        return events.of_deal(connection, reference.strip().upper())
