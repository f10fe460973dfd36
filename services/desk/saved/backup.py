"""Backing up saved quotes, and getting them back."""

import sqlite3
import zlib
from contextlib import ExitStack, closing
from datetime import date
from pathlib import Path, PurePath

from domain.errors import InputError
from domain.progress import SILENT, Progress
from services.desk.saved.database import database_path, opened, upgraded_copy, version_of
from services.desk.saved.events import Event, Status
from services.desk.saved.quotes import read, set_status
from services.desk.saved.tables import VERSION
from services.system.files import replacing


def back_up(path: Path) -> None:
    """Writes a consistent copy of all saved quotes to `path`, replacing it whole, or raises InputError."""
    if path.resolve() == database_path().resolve():
        raise InputError("That is the file of saved quotes itself. Choose another place.")
    with opened(to_write=True):
        pass  # so that there is a file to copy
    with opened() as connection, replacing(path, private=True) as draft, closing(sqlite3.connect(draft)) as copy:
        try:
            connection.backup(copy)
        except sqlite3.OperationalError as error:
            raise InputError(f"Cannot write {path}: {error}.") from None


def read_only_uri(path: PurePath) -> str:
    """For an absolute path. SQLite refuses a host in a URI, so a network share's server stays in the path."""
    name = path.as_posix().replace("%", "%25").replace("?", "%3F").replace("#", "%23")
    return f"file://{'' if name.startswith('/') else '/'}{name}?mode=ro"


def _open_backup(path: Path) -> sqlite3.Connection:
    try:
        return sqlite3.connect(read_only_uri(path.resolve()), uri=True)
    except sqlite3.OperationalError as error:
        raise InputError(f"Cannot read {path}: {error}. Nothing was changed.") from None


def restore(path: Path, progress: Progress = SILENT) -> int:
    """Adds what is missing, unless it was erased, and brings up to date what is older. Returns how many changed."""
    refusal = InputError(f"{path.name} is damaged, or is not a backup of saved quotes. Nothing was changed.")
    if not path.is_file() or path.resolve() == database_path().resolve():
        raise refusal
    with ExitStack() as stack:
        backup = stack.enter_context(closing(_open_backup(path)))
        try:
            backup.execute("PRAGMA trusted_schema = OFF")
            version = version_of(backup, path.name)
            if not version or backup.execute("PRAGMA integrity_check").fetchone()[0] != "ok":
                raise refusal
            if version < VERSION:
                backup = stack.enter_context(closing(upgraded_copy(backup)))
            theirs = backup.execute("SELECT id, fixed, changed FROM quotes ORDER BY number").fetchall()
            erased = backup.execute("SELECT id, outcome FROM erased").fetchall()
        except sqlite3.DatabaseError:
            raise refusal from None
        connection, count = stack.enter_context(opened(to_write=True)), 0
        ours = {reference: rest for reference, *rest in connection.execute("SELECT id, fixed, changed FROM quotes")}
        connection.executemany(
            "INSERT OR IGNORE INTO erased VALUES (?, ?)", [row for row in erased if row[0] not in ours]
        )
        gone = {reference for (reference,) in connection.execute("SELECT id FROM erased")}
        for place, (reference, is_fixed, changed) in enumerate(theirs):
            progress.step(place / len(theirs), "Restoring")
            ours_is_fixed, our_change = ours.get(reference, (False, ""))
            if reference in gone or ours_is_fixed > is_fixed or (ours_is_fixed == is_fixed and changed <= our_change):
                continue
            try:
                read(backup, reference, date.min)
            except (sqlite3.DatabaseError, zlib.error, ValueError):
                raise refusal from None
            _copy(backup, connection, reference, keeps_contents=ours_is_fixed)
            count += 1
        if count:
            _settle_acceptances(connection)
    return count


def _settle_acceptances(connection: sqlite3.Connection) -> None:
    """A restored acceptance may since have been replaced, and a loan is accepted once: the latest stands."""
    replaced = """SELECT id, later FROM (SELECT id, first_value(id) OVER (PARTITION BY deal, loan ORDER BY changed DESC)
        AS later FROM quotes WHERE status = 'accepted') WHERE id != later"""
    for reference, later in connection.execute(replaced).fetchall():
        set_status(connection, reference, Event(date.today(), Status.SUPERSEDED, why=f"By {later}"))


def _copy(backup: sqlite3.Connection, connection: sqlite3.Connection, reference: str, *, keeps_contents: bool) -> None:
    """Byte for byte, so that an approver's code still fits."""

    def rows(table: str, columns: str, test: str = "id = ?", on_conflict: str = "REPLACE") -> None:
        marks = ", ".join("?" for _ in columns.split())
        found = backup.execute(f"SELECT {columns} FROM {table} WHERE {test}", (reference,))
        connection.executemany(f"INSERT OR {on_conflict} INTO {table} ({columns}) VALUES ({marks})", found)

    rows("events", "id, moment, day, kind, who, why, rival_rate, code", on_conflict="IGNORE")
    if keeps_contents:
        standing = backup.execute("SELECT status, approved, changed, id FROM quotes WHERE id = ?", (reference,))
        connection.executemany(
            "UPDATE quotes SET status = coalesce(nullif(?, 'draft'), status), approved = max(approved, ?), changed = ? "
            "WHERE id = ?",
            standing,
        )
        return
    rows("logos", "hash, logo", "hash = (SELECT logo FROM contents WHERE id = ?)", "IGNORE")
    rows("contents", "id, quote, logo")
    rows(
        "quotes",
        "id, deal, loan, version, status, name, product, amount, rate, issued, expires, decision, words, changed, "
        "fixed, approved, compared",
    )
