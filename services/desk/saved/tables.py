"""The tables of the saved-quotes file. A new file is made at version 1 and upgraded, as an old one is."""

import sqlite3
import zlib
from contextlib import suppress

from pydantic import ValidationError

from services.desk.saved import schema

APPLICATION_ID = 0x52445351  # "RDSQ"
VERSION = 2
# What is searched stands apart from the quotes themselves, so that a search reads little.
_VERSION_1 = (
    """CREATE TABLE quotes (
        number INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, deal TEXT NOT NULL, version INTEGER NOT NULL,
        status TEXT NOT NULL, name TEXT NOT NULL, product TEXT NOT NULL, amount REAL NOT NULL, rate REAL,
        issued TEXT NOT NULL, expires TEXT NOT NULL, decision TEXT NOT NULL, words TEXT NOT NULL,
        changed TEXT NOT NULL)""",
    "CREATE INDEX by_deal ON quotes (deal)",
    "CREATE INDEX by_date ON quotes (issued)",
    "CREATE TABLE contents (id TEXT PRIMARY KEY, quote BLOB NOT NULL, logo TEXT NOT NULL)",
    "CREATE TABLE logos (hash TEXT PRIMARY KEY, logo TEXT NOT NULL)",
    f"PRAGMA application_id = {APPLICATION_ID}",
)
_TO_VERSION_2 = (
    "ALTER TABLE quotes ADD COLUMN loan INTEGER NOT NULL DEFAULT 1",  # within the deal; versions count within it
    "ALTER TABLE quotes ADD COLUMN fixed INTEGER NOT NULL DEFAULT 0",  # past its draft, or put to an approver
    "ALTER TABLE quotes ADD COLUMN approved INTEGER NOT NULL DEFAULT 0",
    "ALTER TABLE quotes ADD COLUMN compared INTEGER NOT NULL DEFAULT 0",
    """CREATE TABLE events (
        id TEXT NOT NULL, moment TEXT NOT NULL, day TEXT NOT NULL, kind TEXT NOT NULL, who TEXT NOT NULL DEFAULT '',
        why TEXT NOT NULL DEFAULT '', rival_rate TEXT, code TEXT NOT NULL DEFAULT '',
        PRIMARY KEY (id, moment, kind)) WITHOUT ROWID""",
    "CREATE TABLE erased (id TEXT PRIMARY KEY, outcome TEXT)",  # JSON, for the version that was its loan's outcome
    "UPDATE quotes SET fixed = 1 WHERE status != 'draft'",
    # A loan is accepted once, so each further acceptance in a deal was of another loan.
    """UPDATE quotes SET loan = (
        SELECT count(*) FROM quotes AS other
        WHERE other.deal = quotes.deal AND other.status = 'accepted' AND other.version <= quotes.version)
        WHERE status = 'accepted'""",
    # Version 1 kept only the day of the quote and the moment of its last change.
    "INSERT INTO events (id, moment, day, kind) SELECT id, '', issued, 'draft' FROM quotes",
    """INSERT INTO events (id, moment, day, kind)
        SELECT id, changed, substr(changed, 1, 10), status FROM quotes WHERE status != 'draft'""",
    "DROP TRIGGER IF EXISTS offered_never_changes",
    """CREATE TRIGGER offered_never_changes BEFORE UPDATE ON contents
        WHEN (SELECT fixed FROM quotes WHERE id = old.id)
        BEGIN SELECT RAISE(ABORT, 'an offered quote never changes'); END""",
    "CREATE INDEX by_expiry ON quotes (expires)",
)


def create(connection: sqlite3.Connection) -> None:
    for statement in _VERSION_1:
        connection.execute(statement)
    upgrade(connection)


def upgrade(connection: sqlite3.Connection) -> None:
    """From version 1, inside the caller's transaction. No quote's contents are touched."""
    for statement in _TO_VERSION_2:
        connection.execute(statement)
    referred = "SELECT id, issued, quote FROM quotes JOIN contents USING (id) WHERE decision = 'refer'"
    for reference, issued, content in connection.execute(referred).fetchall():
        with suppress(zlib.error, ValidationError):  # one damaged quote must not lock away the rest
            request = schema.Quote.model_validate_json(zlib.decompress(content)).request
            if request.approver:
                connection.execute("UPDATE quotes SET fixed = 1, approved = 1 WHERE id = ?", (reference,))
                connection.execute(
                    "INSERT INTO events (id, moment, day, kind, who, why) VALUES (?, '0', ?, 'approved', ?, ?)",
                    (reference, issued, request.approver, request.exception_reason),
                )
    connection.execute(f"PRAGMA user_version = {VERSION}")
