"""Saving and following up quotes. A deal has loans, and a loan has versions; the caller says which a quote is."""

import sqlite3
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from hashlib import sha256
from typing import NamedTuple

from domain.errors import InputError
from domain.loan.terms import MAX_RATE
from services.desk.quoting.quote import Decision, Quote
from services.desk.quoting.resolve import MAX_TEXT
from services.desk.saved import events
from services.desk.saved.database import opened
from services.desk.saved.events import APPROVED, Event, Status
from services.desk.saved.mapping import from_stored, to_stored
from services.desk.saved.search import STATUS_TODAY, folded
from services.language.numbers import PLAIN, NumberStyle
from services.language.words import day_words


class Place(NamedTuple):
    """Where a new quote goes. With no `loan` it begins another in the deal, and with no `deal` a new deal."""

    deal: str | None = None
    loan: int | None = None


NEW_DEAL = Place()


@dataclass(frozen=True)
class Saved:
    """A stored quote, which shows its approval if it has one. Loans and versions count from 1."""

    quote: Quote
    deal: str  # the reference of its first quote
    version: int
    status: Status
    loan: int
    is_fixed: bool  # past its draft or put to an approver, so that its terms never change
    is_compared: bool
    events: tuple[Event, ...]  # oldest first

    @property
    def place(self) -> Place:
        return Place(self.deal, self.loan)

    @property
    def is_live(self) -> bool:
        """It is, or may yet become, a loan."""
        return self.status in (Status.DRAFT, Status.OFFERED, Status.ACCEPTED)

    def last(self, kind: str) -> Event | None:
        return next((event for event in reversed(self.events) if event.kind == kind), None)


def with_approval(quote: Quote, who: str, why: str) -> Quote:
    """The officer's own reason for the exception stands, if one was given."""
    reason = quote.request.exception_reason.strip() or why
    return replace(quote, request=replace(quote.request, approver=who, exception_reason=reason))


def with_logo(quote: Quote, logo: str) -> Quote:
    return replace(
        quote, policy=replace(quote.policy, letterhead=quote.policy.letterhead.model_copy(update={"logo": logo}))
    )


def read(connection: sqlite3.Connection, reference: str, today: date) -> Saved:
    found = connection.execute(
        f"SELECT quote, logos.logo, deal, version, {STATUS_TODAY}, loan, fixed, compared FROM quotes "
        "JOIN contents USING (id) JOIN logos ON hash = contents.logo WHERE id = :id",
        {"id": reference.strip().upper(), "today": today.isoformat()},
    ).fetchone()
    if found is None:
        raise InputError(f'There is no saved quote "{reference}".')
    content, logo, deal, version, status, loan, fixed, compared = found
    quote = with_logo(from_stored(zlib.decompress(content)), logo)
    history = events.of_quote(connection, quote.reference)
    saved = Saved(quote, deal, version, Status(status), loan, bool(fixed), bool(compared), history)
    approval = saved.last(APPROVED)
    return replace(saved, quote=with_approval(quote, approval.who, approval.why)) if approval else saved


def load(reference: str, today: date) -> Saved:
    """The quote with its status as of `today`. The reference may be in any case; an unknown one raises InputError."""
    with opened() as connection:
        return read(connection, reference, today)


def load_deal(deal: str, today: date) -> list[Saved]:
    """Every quote of it that can be read, by loan and version."""
    with opened() as connection:
        query, found = "SELECT id FROM quotes WHERE deal = ? ORDER BY loan, version", []
        for (reference,) in connection.execute(query, (deal,)).fetchall():
            try:
                found.append(read(connection, reference, today))
            except zlib.error:  # told when that quote itself is opened
                continue
        return found


def check_texts(**texts: str) -> None:
    """Refuses a name or reason that is too long to keep."""
    for name, text in texts.items():
        if len(text) > MAX_TEXT:
            raise InputError(f"The {name} can have at most {MAX_TEXT} characters.")


def _check_status(quote: Quote, status: Status) -> None:
    if status in (Status.DRAFT, Status.DECLINED):
        return
    if quote.decision is Decision.DECLINE:
        raise InputError("This loan is outside policy, so it cannot have been offered.")
    if quote.lacks_reason:
        raise InputError("An exception needs a reason before it is offered.", "exception_reason")
    if status is Status.ACCEPTED and quote.is_pending:
        raise InputError("This quote still waits for approval. Record the approval first.")


def check_in_date(quote: Quote, today: date) -> None:
    """For what is about to be offered or approved."""
    if today > quote.expires:
        raise InputError(f"The quote {quote.reference} ran out on {day_words(quote.expires)}. Open it and reprice it.")


def write(connection: sqlite3.Connection, quote: Quote, place: Place = NEW_DEAL, style: NumberStyle = PLAIN) -> None:
    """As a draft, over the draft of that reference if there is one. A logo is kept once, however many carry it."""
    reference, request, logo = quote.reference, quote.request, quote.policy.letterhead.logo
    held = connection.execute("SELECT deal, loan, version, fixed FROM quotes WHERE id = ?", (reference,)).fetchone()
    if held and held[3]:
        raise InputError("That quote has been offered or put to an approver, so it cannot change. Open it again.")
    deal = held[0] if held else place.deal or reference
    numbers = "SELECT coalesce(max({}), 0) + 1 FROM quotes WHERE deal = ?"
    loan = place.loan or connection.execute(numbers.format("loan"), (deal,)).fetchone()[0]
    version = connection.execute(numbers.format("version") + " AND loan = ?", (deal, loan)).fetchone()[0]
    key = sha256(logo.encode()).hexdigest()[:24]
    connection.execute("INSERT OR IGNORE INTO logos VALUES (?, ?)", (key, logo))
    content = zlib.compress(to_stored(with_logo(quote, ""), style))
    connection.execute("INSERT OR REPLACE INTO contents VALUES (?, ?, ?)", (reference, content, key))
    listed = {
        "name": request.name,
        "product": quote.offer.product,
        "amount": float(request.amount),
        "rate": float(quote.offer.rate) if quote.has_rate else None,
        "issued": quote.issued.isoformat(),
        "expires": quote.expires.isoformat(),
        "decision": quote.decision,
        "words": folded(
            f"{request.name} {reference} {deal} {quote.offer.product} {request.officer} {int(request.amount)}"
        ),
    }
    row = {"id": reference, "deal": deal, "loan": loan, "version": version, "status": "draft", "changed": ""} | listed
    connection.execute(
        f"INSERT INTO quotes ({', '.join(row)}) VALUES (:{', :'.join(row)}) "
        f"ON CONFLICT (id) DO UPDATE SET {', '.join(f'{name} = :{name}' for name in listed)}",
        row,
    )
    events.record(connection, reference, Event(quote.issued, Status.DRAFT, request.officer))
    if quote.decision is Decision.REFER and request.approver:
        record_approval(
            connection, reference, Event(quote.issued, APPROVED, request.approver, request.exception_reason)
        )


def record_approval(connection: sqlite3.Connection, reference: str, approval: Event) -> None:
    connection.execute("UPDATE quotes SET fixed = 1, approved = 1 WHERE id = ?", (reference,))
    events.record(connection, reference, approval)


def set_status(connection: sqlite3.Connection, reference: str, event: Event) -> None:
    connection.execute("UPDATE quotes SET status = ?, fixed = 1 WHERE id = ?", (event.kind, reference))
    events.record(connection, reference, event)


def _mark(connection: sqlite3.Connection, saved: Saved, event: Event, together: Sequence[str] = ()) -> None:
    """An offer replaces its loan's other open ones, except those made `together`. An acceptance replaces any."""
    reference, status = saved.quote.reference, Status(event.kind)
    _check_status(saved.quote, status)
    replaced = {Status.OFFERED: [Status.OFFERED], Status.ACCEPTED: [Status.OFFERED, Status.ACCEPTED]}.get(status, [])
    others = connection.execute(
        f"SELECT id, {STATUS_TODAY} FROM quotes WHERE deal = :deal AND loan = :loan AND id != :id",
        {"deal": saved.deal, "loan": saved.loan, "id": reference, "today": event.day.isoformat()},
    )
    for other, standing in others.fetchall():
        if standing in replaced and other not in together:
            set_status(connection, other, Event(event.day, Status.SUPERSEDED, event.who, f"By {reference}"))
    set_status(connection, reference, event)


def save(quote: Quote, status: Status = Status.DRAFT, place: Place = NEW_DEAL, style: NumberStyle = PLAIN) -> Saved:
    """A draft is written over, and keeps its place."""
    with opened(to_write=True) as connection:
        write(connection, quote, place, style)
        if status is not Status.DRAFT:
            event = Event(quote.issued, status, quote.request.officer)
            _mark(connection, read(connection, quote.reference, quote.issued), event)
        return read(connection, quote.reference, quote.issued)


def offer(shown: Sequence[Quote], today: date, style: NumberStyle = PLAIN) -> None:
    """Saved quotes that have gone to the customer together, on one sheet. A draft is stored as it was shown."""
    with opened(to_write=True) as connection:
        for quote in shown:
            saved = read(connection, quote.reference, today)
            basis = [
                (each.issued, each.policy.fingerprint, each.request.in_deal, each.request.deal_payments)
                for each in (saved.quote, quote)
            ]
            if not saved.is_fixed and basis[0] != basis[1]:
                write(connection, quote, style=style)
                saved = read(connection, quote.reference, today)
            if saved.status in (Status.DRAFT, Status.SUPERSEDED):
                check_in_date(quote, today)
                event = Event(today, Status.OFFERED, quote.request.officer)
                _mark(connection, saved, event, [each.reference for each in shown])


def mark(reference: str, status: Status, today: date, why: str = "", rival_rate: Decimal | None = None) -> None:
    """Raises InputError for a status that the quote cannot have, such as draft once offered. The rate is percent."""
    check_texts(reason=why)
    if rival_rate is not None and not 0 <= rival_rate <= 100 * MAX_RATE:
        raise InputError(f"Their rate must be from 0% to {MAX_RATE:.0%}.", "rival_rate")
    with opened(to_write=True) as connection:
        saved = read(connection, reference, today)
        if status is Status.SUPERSEDED:
            raise InputError("A quote is superseded by offering or accepting another version of its loan.")
        if status is not Status.DRAFT:
            _mark(connection, saved, Event(today, status, "", why.strip(), rival_rate))
        elif saved.status is not Status.DRAFT:
            raise InputError("An offered quote cannot become a draft again. Reprice it to make a new version.")


def compare(reference: str, is_compared: bool) -> None:
    """Puts a version among its loan's options, or takes it out."""
    with opened(to_write=True) as connection:
        connection.execute("UPDATE quotes SET compared = ? WHERE id = ?", (is_compared, reference))
