"""Taking quotes out of the file for good: one that the officer deletes, or those past the policy's retention."""

import json
import sqlite3
from collections.abc import Sequence
from contextlib import closing
from datetime import date
from typing import NamedTuple

from domain.errors import InputError
from domain.loan.dates import add_months
from domain.progress import SILENT, Progress
from services.desk.saved import outcomes, unfinished
from services.desk.saved.database import connect, database_path, old_copy_path, opened
from services.language.words import counted
from services.policy.model import Policy


class Due(NamedTuple):
    """A deal whose details should no longer be kept. `last_day` is when it was last touched, in ISO form."""

    deal: str
    name: str
    quotes: int
    last_day: str


def _due(connection: sqlite3.Connection, policy: Policy, today: date) -> list[Due]:
    if policy.retention is None:
        return []
    # An offer that is still open is kept whatever its age.
    query = """SELECT deal, max(name), count(*), max((SELECT max(day) FROM events WHERE id = quotes.id)) AS last_day
        FROM quotes WHERE deal IN (SELECT deal FROM quotes WHERE issued < :cut) GROUP BY deal
        HAVING last_day < :cut AND NOT max(status = 'offered' AND expires >= :today) ORDER BY last_day"""
    days = {"cut": add_months(today, -policy.retention).isoformat(), "today": today.isoformat()}
    return [Due(*row) for row in connection.execute(query, days)]


def due(policy: Policy, today: date) -> list[Due]:
    """Oldest first. None is, under a policy that sets no time."""
    with opened() as connection:
        return _due(connection, policy, today)


def _remove(connection: sqlite3.Connection, references: Sequence[str], tables: Sequence[str]) -> None:
    for table in tables:
        connection.executemany(f"DELETE FROM {table} WHERE id = ?", [(reference,) for reference in references])


def _remove_everywhere(connection: sqlite3.Connection, references: Sequence[str]) -> None:
    """The copy from before the upgrade goes first: if that fails, the quotes are still listed to try again."""
    if old_copy_path().exists():
        try:
            with closing(connect(old_copy_path())) as old:
                old.execute("BEGIN")
                _remove(old, references, ("contents", "quotes"))
                old.execute("COMMIT")
                if old.total_changes:
                    old.execute("VACUUM")
        except sqlite3.DatabaseError as error:
            raise InputError(
                f"Cannot erase from {old_copy_path()}: {error}. Delete that file, and try again."
            ) from None
    _remove(connection, references, ("events", "contents", "quotes"))


def delete(reference: str) -> None:
    """Removes this one version. The reference must be exact; an unknown one does nothing."""
    with opened(to_write=True) as connection:
        _remove_everywhere(connection, [reference])


def erase(policy: Policy, today: date, progress: Progress = SILENT) -> int:
    """Erases the deals that are due, and returns how many. Each loan's outcome is kept, as it names no customer."""
    with opened(to_write=True) as connection:
        deals, references = _due(connection, policy, today), []
        for place, item in enumerate(deals):
            progress.step(place / len(deals), "Erasing")
            kept = {row["id"]: json.dumps(row) for row in outcomes.to_keep(connection, item.deal, today)}
            found = [row[0] for row in connection.execute("SELECT id FROM quotes WHERE deal = ?", (item.deal,))]
            connection.executemany(
                "INSERT OR REPLACE INTO erased VALUES (?, ?)", [(id_, kept.get(id_)) for id_ in found]
            )
            references += found
        _remove_everywhere(connection, references)
    if deals:
        work = unfinished.recover() or {}
        if work.get("reference") in references or work.get("before") in references:
            unfinished.forget()
        try:  # SQLite blanks what it deletes, but a page that was once rearranged can hold an older copy
            with closing(connect(database_path())) as connection:
                connection.execute("VACUUM")
        except sqlite3.OperationalError as error:
            raise InputError(f"They were erased, but the file could not be rebuilt afterwards: {error}.") from None
    return len(deals)


def erased_words(count: int) -> str:
    """What the officer is told afterwards, with the copies that erasing cannot reach."""
    words = f"Erased {counted(count, 'deal')}." + " Earlier backups still hold them." * bool(count)
    folder = database_path().parent
    if damaged := sorted(path.name for path in folder.glob("quotes-damaged-*")):
        words += f" Damaged files may still hold names, so delete them from {folder}: {', '.join(damaged)}."
    return words
