"""The saved-quotes file from version 1 to version 2: whole, however the upgrade is interrupted."""

import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing, contextmanager
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from domain.errors import InputError
from services.desk.saved import approval, backup, quotes, tables
from services.desk.saved.database import database_path, old_copy_path
from services.desk.saved.events import APPROVED, Status
from services.desk.saved.outcomes import outcomes
from services.desk.saved.search import Need, search
from services.language.numbers import PLAIN
from tests.support import FIXTURES, TODAY

OLD = FIXTURES / "release_8eb0672" / "home" / "quotes.sqlite"
DAY = date(2026, 12, 23)
# Dies at the statement that begins with its argument. The small cache sends unfinished work to the disk.
UPGRADER = """
import os, sqlite3, sys, time
from services.desk.saved import database

point, connect = sys.argv[1], sqlite3.connect

def trace(statement):
    if statement.startswith(point):
        os._exit(9)
    if point == "race" and statement == "BEGIN IMMEDIATE":
        print("has seen version 1", flush=True)
        sys.stdin.readline()

class Mortal(sqlite3.Connection):
    def backup(self, copy):
        super().backup(copy, pages=10, progress=lambda *_: point == "copy" and os._exit(9))

def traced(*given, **named):
    connection = connect(*given, **named, factory=Mortal)
    connection.execute("PRAGMA cache_size = 1")
    connection.set_trace_callback(trace)
    return connection

sqlite3.connect = traced
with database.opened() as connection:
    print(connection.execute("SELECT count(*) FROM quotes").fetchone()[0])
"""


def ask(path, query):
    with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as connection:
        return list(connection.iterdump()) if query is None else connection.execute(query).fetchall()


def everything(path):
    return ask(path, None), ask(path, "PRAGMA user_version"), ask(path, "PRAGMA application_id")


def outcome_rows():
    report = outcomes(DAY)
    headings = [column.heading for column in report.columns]
    return [dict(zip(headings, row, strict=True)) for row in report.shown_rows(PLAIN)]


def upgrader(point):
    command, root = [sys.executable, "-c", UPGRADER, point], FIXTURES.parents[1]
    return subprocess.Popen(command, cwd=root, stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8")


@pytest.fixture
def old(home):
    home.mkdir()
    return shutil.copyfile(OLD, database_path())


def check_listed():
    held = ask(OLD, "SELECT id, status, deal, version, name FROM quotes ORDER BY id")
    assert len(held) == 17
    assert sorted((each.id, each.status, each.deal, each.version, each.name) for each in search(DAY)) == held
    for reference, status, _, _, name in held:
        saved = quotes.load(reference, DAY)
        assert (saved.quote.reference, saved.status, saved.quote.request.name) == (reference, status, name)


def check_upgraded():
    check_listed()
    path = database_path()
    assert ask(path, "PRAGMA user_version") == [(tables.VERSION,)]
    assert ask(path, "PRAGMA integrity_check") == [("ok",)]
    for table in ("quotes", "contents", "logos"):
        before, after = (ask(file, f"SELECT * FROM {table}") for file in (OLD, path))
        assert [row[: len(before[0])] for row in after] == before
    assert ask(path, "SELECT count(*) FROM events WHERE kind != 'approved'") == [(17 + 16,)]  # one is a draft
    assert everything(old_copy_path()) == everything(OLD)
    assert {file.name for file in path.parent.iterdir()} == {path.name, old_copy_path().name}


def test_every_quote_is_kept_and_so_is_the_old_file(old):
    check_upgraded()
    quotes.mark("261223-CPZZW-9RZH4", Status.ACCEPTED, DAY)
    assert everything(old_copy_path()) == everything(OLD)


@pytest.mark.parametrize(
    "point", ["copy", "ALTER TABLE", "INSERT INTO events", "CREATE TRIGGER", "PRAGMA user_version =", "COMMIT"]
)
def test_a_kill_leaves_version_1_whole_and_the_next_start_finishes(old, point, tmp_path):
    with upgrader(point) as process:
        assert process.wait(60) == 9
    if point == "copy":
        assert not old_copy_path().exists()
        assert list(old.parent.glob(".*.part"))
    if point == "COMMIT":
        assert old.read_bytes() != OLD.read_bytes()  # so the journal is really needed
    left = shutil.copytree(old.parent, tmp_path / "left") / old.name
    with closing(sqlite3.connect(left)) as connection:
        connection.execute("SELECT * FROM quotes").fetchall()
    assert everything(left) == everything(OLD)
    check_upgraded()


def test_two_programs_upgrade_at_once(old):
    with upgrader("race") as first, upgrader("race") as second:
        seen = [process.stdout.readline() for process in (first, second)]
        for process in (first, second):
            process.stdin.close()
        assert seen == ["has seen version 1\n"] * 2
        assert [(process.stdout.read(), process.wait(60)) for process in (first, second)] == [("17\n", 0)] * 2
    check_upgraded()


@contextmanager
def read_only(folder):
    """Permissions do not bind root, which stands down for the while."""
    user = os.geteuid()
    folder.chmod(0o555)
    os.seteuid(user or 65534)
    try:
        yield
    finally:
        os.seteuid(user)
        folder.chmod(0o700)


@pytest.mark.skipif(sys.platform == "win32", reason="a folder's mode does not stop writing on Windows")
@pytest.mark.parametrize("mode", [0o444, 0o666])
def test_a_read_only_folder_still_lists(old, monkeypatch, mode):
    check_listed()  # loads what is imported late, while it can be read
    with tempfile.TemporaryDirectory() as folder:
        monkeypatch.setenv("RATEDESK_HOME", folder)
        shutil.copyfile(OLD, database_path()).chmod(mode)
        with read_only(Path(folder)):
            check_listed()
            with pytest.raises(InputError, match=r"read-only|permission|allowed"):
                quotes.mark("261223-CPZZW-9RZH4", Status.ACCEPTED, DAY)
        assert database_path().read_bytes() == OLD.read_bytes()
        assert list(Path(folder).iterdir()) == [database_path()]


def test_two_accepted_versions_of_one_deal_are_two_outcomes(old):
    deal = "261223-4F9GF-DAZZ8"
    with closing(sqlite3.connect(old)) as connection, connection:
        connection.execute("UPDATE quotes SET status = 'accepted' WHERE deal = ?", (deal,))
    found = [(row["id"], row["loan"], row["outcome"]) for row in outcome_rows() if row["deal"] == deal]
    assert found == [(deal, "1", "accepted"), ("261223-6BV3A-Q9CXJ", "2", "accepted")]


@pytest.mark.parametrize("is_restored", [False, True])
def test_files_written_in_version_2_open(home, is_restored):
    """These two fixtures stand for what users hold, so they are never written again."""
    if is_restored:
        assert backup.restore(FIXTURES / "quotes_v2.sqlite") == 6
    else:
        home.mkdir()
        shutil.copyfile(FIXTURES / "quotes_v2.sqlite", database_path())
    first, second, structured, approved, lost, waiting = (
        quotes.load(f"270115-{sign * 5}-22222", TODAY) for sign in "ABCDEF"
    )
    assert quotes.load_deal(first.deal, TODAY) == [first, second]
    assert [(each.loan, each.status, each.is_compared) for each in (first, second)] == [
        (1, Status.ACCEPTED, False),
        (2, Status.OFFERED, True),
    ]
    assert first.quote.offer.schedule.payment == Decimal("8745.15")  # the annuity of 100,000 at 9% over 12 months
    rows = structured.quote.offer.schedule.rows
    assert len(structured.quote.request.parts) == 3
    assert [row.principal for row in rows[6:9]] == [0, 0, 0]
    assert (rows[12].rate / rows[11].rate, rows[13].extra, rows[-1].balance) == (Decimal(10) / 9, 9000, 0)
    assert approved.last(APPROVED)[:4] == (TODAY, APPROVED, "Credit desk", "Deposits to follow")
    assert [(row["id"], row["lost_reason"], row["competitor_rate"]) for row in outcome_rows()] == [
        (first.quote.reference, "", ""),
        (lost.quote.reference, "Price", "8.25"),
    ]
    assert [each.id for each in search(TODAY, status=Need.WAITING)] == [waiting.quote.reference]
    asked = approval.read_request(FIXTURES / "request_v1.rdrequest").quote
    assert quotes.with_logo(waiting.quote, "") == asked
    assert (asked.request.amount, asked.request.exception_reason) == (150_000, "Matching a rival")
    assert not old_copy_path().exists()
