"""Backing up saved quotes, and getting them back."""

import sqlite3
import zlib
from contextlib import closing
from datetime import date
from pathlib import Path, PurePath

from pydantic import ValidationError

from domain.errors import InputError
from domain.progress import SILENT, Progress
from services.desk.saved.database import database_path, is_ours, opened
from services.desk.saved.quotes import Status, read, write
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
    """Adds what is missing and brings up to date what is older; it removes nothing. Returns how many changed."""
    refusal, count = InputError(f"{path.name} is damaged, or is not a backup of saved quotes. Nothing was changed."), 0
    if not path.is_file() or path.resolve() == database_path().resolve():
        raise refusal
    with closing(_open_backup(path)) as backup, opened(to_write=True) as connection:
        try:
            backup.execute("PRAGMA trusted_schema = OFF")
            if not is_ours(backup, path.name) or backup.execute("PRAGMA integrity_check").fetchone()[0] != "ok":
                raise refusal
            theirs = backup.execute("SELECT id, status, changed FROM quotes ORDER BY number").fetchall()
        except sqlite3.DatabaseError:
            raise refusal from None
        ours = {reference: rest for reference, *rest in connection.execute("SELECT id, status, changed FROM quotes")}
        for place, (reference, status, changed) in enumerate(theirs):
            progress.step(place / len(theirs), "Restoring")
            our_status, our_change = ours.get(reference, (Status.DRAFT, ""))
            if changed <= our_change or (status == Status.DRAFT and our_status != Status.DRAFT):
                continue
            try:
                saved = read(backup, reference, date.min)
            except (sqlite3.DatabaseError, zlib.error, ValidationError):
                raise refusal from None
            if our_status == Status.DRAFT:
                write(connection, saved, changed)
            else:
                connection.execute(
                    "UPDATE quotes SET status = ?, changed = ? WHERE id = ?", (saved.status, changed, reference)
                )
            count += 1
    return count
