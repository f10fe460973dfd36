"""The SQLite file: opened for one piece of work at a time, and set aside if it is damaged."""

import secrets
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from datetime import datetime
from pathlib import Path

from domain.errors import InputError
from services.desk.saved import tables
from services.system.files import data_folder, make_data_folder, replacing

_WAIT_SECONDS = 30  # for another window's write
_CAUSES = {
    sqlite3.SQLITE_FULL: "the disk is full",
    sqlite3.SQLITE_IOERR: "the disk is full or failing",
    sqlite3.SQLITE_READONLY: "the folder is read-only",
    sqlite3.SQLITE_CANTOPEN: "the folder is read-only or cannot be opened",
    sqlite3.SQLITE_BUSY: "another program is holding them",
}


def database_path() -> Path:
    return data_folder() / "quotes.sqlite"


def old_copy_path() -> Path:
    """Where the file is kept as it was before its upgrade."""
    return data_folder() / "quotes-version-1.sqlite"


def version_of(connection: sqlite3.Connection, name: str) -> int:
    """0 for a file that is not ours. A later version than this program knows is refused."""
    application, version = (
        connection.execute(f"PRAGMA {mark}").fetchone()[0] for mark in ("application_id", "user_version")
    )
    if application == tables.APPLICATION_ID and version > tables.VERSION:
        raise InputError(f"{name} is in a newer format (version {version}). Update RateDesk to open it.")
    return version if application == tables.APPLICATION_ID else 0


def connect(path: Path | str) -> sqlite3.Connection:
    connection = sqlite3.connect(path, _WAIT_SECONDS, isolation_level=None)
    connection.execute("PRAGMA secure_delete = ON")
    return connection


def upgraded_copy(old: sqlite3.Connection) -> sqlite3.Connection:
    """In memory, for a file of version 1 that must not or cannot be changed."""
    copy = connect(":memory:")
    old.backup(copy)
    copy.execute("BEGIN")
    tables.upgrade(copy)
    copy.execute("COMMIT")
    return copy


def _upgrade(connection: sqlite3.Connection, path: Path) -> None:
    connection.execute("BEGIN IMMEDIATE")
    if version_of(connection, path.name) < tables.VERSION:  # another window may have been first
        for leftover in path.parent.glob(f".{old_copy_path().name}*"):  # of an upgrade that was killed
            leftover.unlink()
        # A connection that holds the write lock cannot be copied from.
        with (
            replacing(old_copy_path(), private=True) as draft,
            closing(connect(path)) as reader,
            closing(connect(draft)) as copy,
        ):
            copy.execute("PRAGMA journal_mode = OFF")
            reader.backup(copy)
        tables.upgrade(connection)
    connection.execute("COMMIT")


@contextmanager
def _up_to_date(path: Path, *, to_write: bool) -> Iterator[sqlite3.Connection]:
    exists = to_write or (path.exists() and path.stat().st_size > 0)
    with ExitStack() as stack:
        connection = stack.enter_context(closing(connect(path if exists else ":memory:")))
        if 0 < version_of(connection, path.name) < tables.VERSION:
            try:
                _upgrade(connection, path)
            except (sqlite3.OperationalError, InputError):  # a read-only or full disk
                if to_write:
                    raise
                connection.rollback()
                connection = stack.enter_context(closing(upgraded_copy(connection)))
        yield connection


def _set_aside(path: Path) -> str:
    aside = path.with_name(f"quotes-damaged-{datetime.now():%Y%m%d-%H%M%S}-{secrets.token_hex(2)}.sqlite")
    try:
        path.rename(aside)
        if (journal := Path(f"{path}-journal")).exists():
            journal.rename(f"{aside}-journal")
    except OSError:
        return f"The file of saved quotes, {path}, is damaged, and could not be set aside. It has not been changed."
    return (
        f"The file of saved quotes was damaged. It has been kept as {aside}, and a new one is begun. Restore a "
        "backup to get the quotes back, and try again."
    )


@contextmanager
def opened(*, to_write: bool = False) -> Iterator[sqlite3.Connection]:
    """One transaction. Reading makes no file."""
    path = database_path()
    try:
        if to_write and not path.exists():
            make_data_folder()
            path.touch(mode=0o600)
        with _up_to_date(path, to_write=to_write) as connection:
            connection.execute("BEGIN IMMEDIATE" if to_write else "BEGIN")
            if not version_of(connection, path.name):
                if connection.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
                    raise InputError(f"{path} belongs to another program. Move it away.")
                tables.create(connection)
            yield connection
            connection.execute("COMMIT")
    except zlib.error:
        raise InputError(
            "That saved quote is damaged. The others are not affected; restore it from a backup."
        ) from None
    except sqlite3.DatabaseError as error:
        code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
        if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            raise InputError(_set_aside(path)) from None
        raise InputError(
            f"Cannot use the saved quotes in {path}: {_CAUSES.get(code, error)}. Nothing was changed."
        ) from None
    except OSError as error:
        raise InputError(
            f"Cannot use the saved quotes in {path}: {(error.strerror or '').lower()}. Nothing was changed."
        ) from None
