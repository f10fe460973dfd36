"""What happened to a quote, by whom, when and why. Events are only ever added."""

import sqlite3
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple


class Status(StrEnum):
    """Where a quote stands with the customer. An offer past its last day reads as expired without being marked."""

    DRAFT = "draft"
    OFFERED = "offered"
    ACCEPTED = "accepted"
    NOT_TAKEN_UP = "not_taken_up"
    DECLINED = "declined"  # by the bank
    EXPIRED = "expired"
    SUPERSEDED = "superseded"  # by another version of its loan


ASKED, APPROVED = "asked", "approved"


class Event(NamedTuple):
    """`kind` is a status, ASKED or APPROVED. `rival_rate` is percent, and `code` an approver's signed one."""

    day: date
    kind: str
    who: str = ""
    why: str = ""
    rival_rate: Decimal | None = None
    code: str = ""


def touch(connection: sqlite3.Connection, reference: str) -> str:
    """Stamps the quote as changed now. Stamps rise within a deal, even if the clock is coarse or was put back."""
    query = "SELECT max(changed) FROM quotes WHERE deal = (SELECT deal FROM quotes WHERE id = ?)"
    last, moment = connection.execute(query, (reference,)).fetchone()[0], datetime.now(UTC)
    if last:
        moment = max(moment, datetime.fromisoformat(last) + timedelta(microseconds=1))
    stamp = moment.isoformat(timespec="microseconds")
    connection.execute("UPDATE quotes SET changed = ? WHERE id = ?", (stamp, reference))
    return stamp


def record(connection: sqlite3.Connection, reference: str, event: Event) -> None:
    rate = None if event.rival_rate is None else str(event.rival_rate)
    row = (reference, touch(connection, reference), event.day.isoformat(), *event[1:4], rate, event.code)
    connection.execute("INSERT INTO events VALUES (?, ?, ?, ?, ?, ?, ?, ?)", row)


_COLUMNS = "day, kind, who, why, rival_rate, code"


def _event(day: str, kind: str, who: str, why: str, rival_rate: str | None, code: str) -> Event:
    return Event(date.fromisoformat(day), kind, who, why, None if rival_rate is None else Decimal(rival_rate), code)


def of_quote(connection: sqlite3.Connection, reference: str) -> tuple[Event, ...]:
    """Oldest first."""
    query = f"SELECT {_COLUMNS} FROM events WHERE id = ? ORDER BY moment"
    return tuple(_event(*row) for row in connection.execute(query, (reference,)))


def of_deal(connection: sqlite3.Connection, reference: str) -> list[tuple[str, int, int, Event]]:
    """Reference, loan, version and event, newest first, for the whole deal that this quote belongs to."""
    query = (
        f"SELECT id, loan, version, {_COLUMNS} FROM quotes JOIN events USING (id) "
        "WHERE deal = (SELECT deal FROM quotes WHERE id = ?) ORDER BY day DESC, moment DESC, version DESC"
    )
    return [(row[0], row[1], row[2], _event(*row[3:])) for row in connection.execute(query, (reference,))]
