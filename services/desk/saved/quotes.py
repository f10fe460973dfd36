"""Saving, finding and following up quotes."""

import sqlite3
import unicodedata
import zlib
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from enum import StrEnum
from hashlib import sha256
from typing import NamedTuple

from domain.errors import InputError
from services.desk.quoting.quote import Decision, Quote
from services.desk.saved.database import opened
from services.desk.saved.mapping import from_stored, to_stored
from services.language.numbers import PLAIN, NumberStyle


class Status(StrEnum):
    """Where a quote stands with the customer. An offer past its last day reads as expired without being marked."""

    DRAFT = "draft"
    OFFERED = "offered"
    ACCEPTED = "accepted"
    NOT_TAKEN_UP = "not_taken_up"
    DECLINED = "declined"  # by the bank
    EXPIRED = "expired"


class Listed(NamedTuple):
    """One search result. `id` is the reference, `issued` an ISO date, and `rate` percent, or None if it has none."""

    id: str
    name: str
    product: str
    amount: float
    rate: float | None
    issued: str
    version: int
    status: str


@dataclass(frozen=True)
class Saved:
    """A quote as it was stored, with its place among its deal's versions, counted from 1."""

    quote: Quote
    deal: str  # the reference of its first version
    version: int
    status: Status


STATUS_TODAY = "CASE WHEN status = 'offered' AND expires < :today THEN 'expired' ELSE status END"


def _folded(text: str) -> str:
    """Without case or accents, which SQLite can ignore only in ASCII."""
    return "".join(sign for sign in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(sign))


def _with_logo(quote: Quote, logo: str) -> Quote:
    return replace(
        quote, policy=replace(quote.policy, letterhead=quote.policy.letterhead.model_copy(update={"logo": logo}))
    )


def write(connection: sqlite3.Connection, saved: Saved, changed: str | None = None, style: NumberStyle = PLAIN) -> None:
    """A logo is kept once, however many quotes carry it."""
    quote, logo = saved.quote, saved.quote.policy.letterhead.logo
    key, request = sha256(logo.encode()).hexdigest()[:24], quote.request
    connection.execute("INSERT OR IGNORE INTO logos VALUES (?, ?)", (key, logo))
    connection.execute(
        "INSERT INTO contents VALUES (?, ?, ?) ON CONFLICT (id) DO UPDATE SET quote = excluded.quote, logo = "
        "excluded.logo",
        (quote.reference, zlib.compress(to_stored(_with_logo(quote, ""), style)), key),
    )
    words = _folded(
        f"{request.name} {quote.reference} {saved.deal} {quote.offer.product} {request.officer} {int(request.amount)}"
    )
    connection.execute(
        "INSERT OR REPLACE INTO quotes VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (
            quote.reference,
            saved.deal,
            saved.version,
            saved.status,
            request.name,
            quote.offer.product,
            float(request.amount),
            float(quote.offer.rate) if quote.has_rate else None,
            quote.issued.isoformat(),
            quote.expires.isoformat(),
            quote.decision,
            words,
            changed or now(),
        ),
    )


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="microseconds")


def read(connection: sqlite3.Connection, reference: str, today: date) -> Saved:
    found = connection.execute(
        f"SELECT quote, logos.logo, deal, version, {STATUS_TODAY} FROM quotes JOIN contents USING (id) JOIN "
        "logos ON hash = contents.logo WHERE id = :id",
        {"id": reference.strip().upper(), "today": today.isoformat()},
    ).fetchone()
    if found is None:
        raise InputError(f'There is no saved quote "{reference}".')
    return Saved(_with_logo(from_stored(zlib.decompress(found[0])), found[1]), found[2], found[3], Status(found[4]))


def _check_status(quote: Quote, status: Status) -> None:
    if status in (Status.DRAFT, Status.DECLINED):
        return
    if quote.decision is Decision.DECLINE:
        raise InputError("This loan is outside policy, so it cannot have been offered.")
    if quote.lacks_reason:
        raise InputError("An exception needs a reason before it is offered.", "exception_reason")
    if status is Status.ACCEPTED and quote.is_pending:
        raise InputError("This quote still waits for approval. Open it, record the approver, and save that version.")


def save(quote: Quote, status: Status = Status.DRAFT, deal: str | None = None, style: NumberStyle = PLAIN) -> Saved:
    """A draft is written over. With `deal`, a new quote is that deal's next version."""
    _check_status(quote, status)
    with opened(to_write=True) as connection:
        held = connection.execute(
            "SELECT deal, version, status FROM quotes WHERE id = ?", (quote.reference,)
        ).fetchone()
        if held and held[2] != Status.DRAFT:
            raise InputError(
                "That quote has been offered, so it cannot change. Open it from Saved quotes and reprice it."
            )
        deal = deal or quote.reference
        last = connection.execute("SELECT max(version) FROM quotes WHERE deal = ?", (deal,)).fetchone()[0] or 0
        saved = Saved(quote, held[0], held[1], status) if held else Saved(quote, deal, last + 1, status)
        write(connection, saved, style=style)
    return saved


def load(reference: str, today: date) -> Saved:
    """The quote with its status as of `today`. The reference may be in any case; an unknown one raises InputError."""
    with opened() as connection:
        return read(connection, reference, today)


def version_before(saved: Saved, today: date) -> Saved | None:
    with opened() as connection:
        query = "SELECT id FROM quotes WHERE deal = ? AND version < ? ORDER BY version DESC"
        found = connection.execute(query, (saved.deal, saved.version)).fetchone()
        return read(connection, found[0], today) if found else None


def mark(reference: str, status: Status, today: date) -> None:
    """Changes only the status. Raises InputError for one that the quote cannot have, such as draft once offered."""
    with opened(to_write=True) as connection:
        saved = read(connection, reference, today)
        if status is Status.DRAFT and saved.status is not Status.DRAFT:
            raise InputError("An offered quote cannot become a draft again. Reprice it to make a new version.")
        _check_status(saved.quote, status)
        connection.execute(
            "UPDATE quotes SET status = ?, changed = ? WHERE id = ?", (status, now(), saved.quote.reference)
        )


def delete(reference: str) -> None:
    """Removes this one version for good. The reference must be exact; an unknown one does nothing."""
    with opened(to_write=True) as connection:
        connection.execute("DELETE FROM contents WHERE id = ?", (reference,))
        connection.execute("DELETE FROM quotes WHERE id = ?", (reference,))


def search(
    today: date,
    text: str = "",
    status: Status | None = None,
    order: str = "issued",
    *,
    descending: bool = True,
    most: int = -1,
) -> list[Listed]:
    """Every word must be found, in the name, reference, product, officer or amount."""
    words = {f"word{place}": word for place, word in enumerate(_folded(text).split()[:20])}
    tests = [f"instr(words, :{name})" for name in words] + [f"{STATUS_TODAY} = :status"] * (status is not None)
    key = {**{name: name for name in Listed._fields}, "name": "words", "status": STATUS_TODAY}[order]
    direction = "DESC" if descending else "ASC"
    # Only the sort keys pass through the sorter, and the rows that are shown are fetched after.
    ordering = f"ORDER BY {key} {direction}, number {direction if order == 'issued' else 'ASC'}"
    chosen = f"SELECT number FROM quotes WHERE {' AND '.join(tests) or 1} {ordering} LIMIT :most"
    query = (
        f"SELECT id, name, product, amount, rate, issued, version, {STATUS_TODAY} FROM quotes WHERE number IN "
        f"({chosen}) {ordering}"
    )
    with opened() as connection:
        return [
            Listed(*row)
            for row in connection.execute(query, words | {"today": today.isoformat(), "status": status, "most": most})
        ]
