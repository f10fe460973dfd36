"""The SQLite file: opened for one piece of work at a time, and set aside if it is damaged."""

import secrets
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import datetime
from pathlib import Path

from domain.errors import InputError
from services.system.files import data_folder, make_data_folder

APPLICATION_ID = 0x52445351  # "RDSQ"
VERSION = 1
_WAIT_SECONDS = 30  # for another window's write
# What is searched stands apart from the quotes themselves, so that a search reads little.
_SCHEMA = (
    """CREATE TABLE quotes (
        number INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, deal TEXT NOT NULL, version INTEGER NOT NULL,
        status TEXT NOT NULL, name TEXT NOT NULL, product TEXT NOT NULL, amount REAL NOT NULL, rate REAL,
        issued TEXT NOT NULL, expires TEXT NOT NULL, decision TEXT NOT NULL, words TEXT NOT NULL,
        changed TEXT NOT NULL)""",
    "CREATE INDEX by_deal ON quotes (deal)",
    "CREATE INDEX by_date ON quotes (issued)",
    "CREATE TABLE contents (id TEXT PRIMARY KEY, quote BLOB NOT NULL, logo TEXT NOT NULL)",
    "CREATE TABLE logos (hash TEXT PRIMARY KEY, logo TEXT NOT NULL)",
    """CREATE TRIGGER offered_never_changes BEFORE UPDATE ON contents
        WHEN (SELECT status FROM quotes WHERE id = old.id) != 'draft'
        BEGIN SELECT RAISE(ABORT, 'an offered quote never changes'); END""",
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {VERSION}",
)
_CAUSES = {
    sqlite3.SQLITE_FULL: "the disk is full",
    sqlite3.SQLITE_IOERR: "the disk is full or failing",
    sqlite3.SQLITE_READONLY: "the folder is read-only",
    sqlite3.SQLITE_CANTOPEN: "the folder is read-only or cannot be opened",
    sqlite3.SQLITE_BUSY: "another program is holding them",
}


def database_path() -> Path:
    return data_folder() / "quotes.sqlite"


def is_ours(connection: sqlite3.Connection, name: str) -> bool:
    application, version = (
        connection.execute(f"PRAGMA {mark}").fetchone()[0] for mark in ("application_id", "user_version")
    )
    if application == APPLICATION_ID and version > VERSION:
        raise InputError(f"{name} is in a newer format (version {version}). Update RateDesk to open it.")
    return application == APPLICATION_ID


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
        exists = to_write or (path.exists() and path.stat().st_size > 0)
        with closing(
            sqlite3.connect(path if exists else ":memory:", _WAIT_SECONDS, isolation_level=None)
        ) as connection:
            connection.execute("PRAGMA secure_delete = ON")
            connection.execute("BEGIN IMMEDIATE" if to_write else "BEGIN")
            if not is_ours(connection, path.name):
                if connection.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
                    raise InputError(f"{path} belongs to another program. Move it away.")
                for statement in _SCHEMA:
                    connection.execute(statement)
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
