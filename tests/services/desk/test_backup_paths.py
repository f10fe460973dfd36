"""A backup is restored from wherever it is kept. The forms of URI are those of sqlite.org/uri.html."""

import os
import sqlite3
from contextlib import closing
from pathlib import PurePosixPath, PureWindowsPath

import pytest

from domain.errors import InputError
from services.desk.saved import backup, erasing, quotes
from tests.support import TODAY, quote_for


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (PureWindowsPath(r"\\server\share\loans\b.sqlite"), "file:////server/share/loans/b.sqlite?mode=ro"),
        (PureWindowsPath(r"\\server\c$\#1 100%.sqlite"), "file:////server/c$/%231 100%25.sqlite?mode=ro"),
        (PureWindowsPath(r"C:\Prêts\b.sqlite"), "file:///C:/Prêts/b.sqlite?mode=ro"),
        (PurePosixPath("/loans/b?mode=rw"), "file:///loans/b%3Fmode=rw?mode=ro"),
    ],
)
def test_the_uri_has_no_host_and_escapes_what_sqlite_would_read(path, uri):
    assert backup.read_only_uri(path) == uri


@pytest.mark.skipif(os.name == "nt", reason="only elsewhere is a path with two leading slashes a local file")
def test_sqlite_opens_a_path_in_the_form_of_a_share_and_only_to_read(tmp_path):
    backup.back_up(tmp_path / "b.sqlite")
    share = PureWindowsPath(f"/{tmp_path}/b.sqlite")
    assert share.drive.startswith("\\\\")
    with closing(sqlite3.connect(backup.read_only_uri(share), uri=True)) as connection:
        assert connection.execute("SELECT count(*) FROM quotes").fetchone() == (0,)
        with pytest.raises(sqlite3.OperationalError, match="readonly"):
            connection.execute("DELETE FROM quotes")


@pytest.mark.parametrize("name", ["no #1", "100%", "a%20b", "prêts & 贷款", *([] if os.name == "nt" else ["a?b=c"])])
def test_any_name_can_be_backed_up_to_and_restored_from(name, policy, tmp_path):
    quote, path = quote_for(policy), tmp_path / name / f"{name}.sqlite"
    path.parent.mkdir()
    quotes.save(quote)
    backup.back_up(path)
    erasing.delete(quote.reference)
    assert backup.restore(path) == 1
    assert quotes.load(quote.reference, TODAY).quote.offer == quote.offer


def test_a_backup_that_cannot_be_opened_is_told(tmp_path, monkeypatch):
    backup.back_up(tmp_path / "b.sqlite")
    uri = backup.read_only_uri(tmp_path / "gone" / "b.sqlite")
    monkeypatch.setattr(backup, "read_only_uri", lambda _: uri)
    with pytest.raises(InputError, match=r"Cannot read .*b\.sqlite.*Nothing was changed"):
        backup.restore(tmp_path / "b.sqlite")
