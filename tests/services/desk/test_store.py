import os
import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from dataclasses import replace
from datetime import timedelta
from decimal import Decimal

import pytest

from domain.errors import InputError
from services.desk.saved import backup, erasing, exports, quotes
from services.desk.saved.database import database_path
from services.desk.saved.events import Status
from services.desk.saved.outcomes import outcomes
from services.desk.saved.search import search
from services.desk.views.as_json import quote_json
from services.desk.views.sheets import quote_sheet
from services.language.numbers import PLAIN
from services.office.models.take_up import OFFERS
from services.policy.installed import install, installed
from services.policy.signing import publish
from tests.support import FIXTURES, TODAY, quote_for, table_of

WRITER = """
import sys
from dataclasses import replace
from services.policy.file import sample_policy
from services.desk.saved import quotes
from services.desk.views.as_json import quote_json
from tests.support import quote_for
quote = quote_for(sample_policy())
for number in range(int(sys.argv[2])):
    print(quotes.save(replace(quote, reference=f"{sys.argv[1]}-{number}")).quote.reference, flush=True)
"""
INSTALLER = """
import sys, itertools
from pathlib import Path
from services.policy import installed, signing
for published in itertools.cycle([signing.read_published(Path(path)) for path in sys.argv[1:]]):
    installed.install(published)
    print("installed", flush=True)
"""


def start(script, *arguments):
    return subprocess.Popen(
        [sys.executable, "-c", script, *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
    )


def ids(*arguments, **options):
    return [quote.id for quote in search(TODAY, *arguments, **options)]


def test_a_quote_comes_back_whole_from_a_private_file(policy):
    for terms in (
        {"product": "Business credit line", "term": 24},
        {"grade": "", "factors": (("net_margin", 3.0), ("industry_outlook", "Stable"))},
        {"grade": "Caa3"},
    ):
        quote = quote_for(policy, **terms)
        quotes.save(quote)
        loaded = quotes.load(quote.reference, TODAY).quote
        kept = ("request", "offer", "profit", "response", "exposure", "scale")
        assert [getattr(loaded, name) for name in kept] == [getattr(quote, name) for name in kept]
        assert quote_json(loaded) == quote_json(quote)
        assert quote_sheet(loaded, internal=True) == quote_sheet(quote, internal=True)
    assert os.name == "nt" or database_path().stat().st_mode & 0o077 == 0


def test_an_offered_quote_never_changes(policy):
    quote = quote_for(policy)
    quotes.save(quote)
    quotes.save(quote, Status.OFFERED)
    for change in (
        lambda: quotes.save(replace(quote, reasons=())),
        lambda: quotes.mark(quote.reference, Status.DRAFT, TODAY),
    ):
        with pytest.raises(InputError, match="offered"):
            change()
    assert quotes.save(quote_for(policy, rate=9), place=quotes.Place(quote.reference, 1)).version == 2
    assert quotes.load(quote.reference, TODAY + timedelta(days=31)).status is Status.EXPIRED


def test_an_exception_needs_a_reason_to_be_offered_and_an_approver_to_be_accepted(policy):
    with pytest.raises(InputError, match="reason"):
        quotes.save(quote_for(policy, rate=4), Status.OFFERED)
    saved = quotes.save(quote_for(policy, rate=4, exception_reason="Old customer"), Status.OFFERED)
    with pytest.raises(InputError, match="approval"):
        quotes.mark(saved.quote.reference, Status.ACCEPTED, TODAY)
    assert "Old customer" in exports.exceptions(TODAY).shown_rows(PLAIN)[0]


def test_search_takes_text_as_text(policy):
    names = ["Élodie 100%", "ЖУК'; DROP TABLE quotes--", "bob_"]
    first, second, third = (
        quotes.save(quote_for(policy, name=name, amount=9000 - place)).quote.reference
        for place, name in enumerate(names)
    )
    assert [ids(text) for text in ("elodie sme", "%", "жук';", "_", "nobody")] == [
        [first],
        [first],
        [second],
        [third],
        [],
    ]
    assert ids(order="amount", descending=False) == [third, second, first]


def test_outcomes_are_one_row_a_loan(policy):
    def deal(*versions):
        first = quotes.NEW_DEAL
        for rate, status in versions:
            quote = quote_for(policy, rate=rate, features=(("channel", "Online"),), exception_reason="Asked for")
            first = quotes.save(quote, status, first).place

    deal((9, Status.OFFERED), (8.5, Status.ACCEPTED), (8, Status.DRAFT))
    deal((10, Status.OFFERED), (10.5, Status.NOT_TAKEN_UP))
    deal((11, Status.OFFERED), (12, Status.DECLINED))
    deal((13, Status.DRAFT))
    deal((14, Status.OFFERED))
    for days, expected in ((0, {8.5: "1", 10.5: "0"}), (40, {8.5: "1", 10.5: "0", 14: "0"})):
        report = outcomes(TODAY + timedelta(days=days))
        assert {row[2]: str(row[1]) for row in zip(*(column.values for column in report.columns), strict=True)} == {
            Decimal(str(rate)): taken for rate, taken in expected.items()
        }
    assert "channel" in table_of(report, OFFERS).other_headings


def test_restoring_adds_and_removes_nothing(policy, tmp_path):
    kept, lost = (quotes.save(quote_for(policy), Status.OFFERED).quote.reference for _ in range(2))
    backup.back_up(tmp_path / "b.sqlite")
    erasing.delete(lost)
    quotes.mark(kept, Status.ACCEPTED, TODAY)
    later = quotes.save(quote_for(policy)).quote.reference
    assert backup.restore(tmp_path / "b.sqlite") == 1
    assert {quote.id: quote.status for quote in search(TODAY)} == {
        kept: "accepted",
        lost: "offered",
        later: "draft",
    }
    (tmp_path / "b.sqlite").write_bytes((tmp_path / "b.sqlite").read_bytes()[:9000])
    with pytest.raises(InputError, match="is damaged"):
        backup.restore(tmp_path / "b.sqlite")
    assert len(ids()) == 3


def test_three_writers_at_once_and_one_of_them_killed():
    writers = [start(WRITER, name, count) for name, count in (("A", 60), ("B", 60), ("C", 10**6))]
    confirmed = [writers[2].stdout.readline().strip() for _ in range(25)]
    writers[2].kill()
    for writer in writers:
        confirmed += writer.communicate()[0].split()
    assert [writer.returncode for writer in writers[:2]] == [0, 0]
    assert set(confirmed) <= set(ids())
    assert all(quotes.load(reference, TODAY).quote.offer.payment > 0 for reference in ids())


def test_a_kill_while_installing_leaves_a_sound_policy(policy, tmp_path):
    for name in "AB":
        publish(policy.changed(name=name), "Pricing", tmp_path / name, TODAY)
    for pause in (0, 0.013):
        installer = start(INSTALLER, tmp_path / "A", tmp_path / "B")
        installer.stdout.readline()
        time.sleep(pause)
        installer.kill()
        installer.communicate()
        assert installed().policy.name in "AB"


@pytest.mark.skipif(os.name == "nt", reason="the disk is filled by a POSIX limit on file size")
def test_a_full_disk_loses_nothing(policy, tmp_path):
    limit = (
        "import resource, signal; signal.signal(signal.SIGXFSZ, signal.SIG_IGN); "
        "resource.setrlimit(resource.RLIMIT_FSIZE, (110_000, 110_000))\n"
    )
    confirmed, error = start(limit + WRITER, "A", 500).communicate()
    assert "the disk is full" in error
    assert sorted(confirmed.split()) == sorted(ids()) != []
    install(publish(policy.changed(name="A"), "Pricing", tmp_path / "A", TODAY))
    publish(policy.changed(name="B"), "Pricing", tmp_path / "B", TODAY)
    assert "Cannot write" in start(limit + INSTALLER, tmp_path / "B").communicate()[1]
    assert installed().policy.name == "A"


def test_a_read_only_folder_still_lists_and_says_why_it_cannot_save(policy, monkeypatch):
    """Opened read-only, since permissions do not stop an administrator's account."""
    reference, connect = quotes.save(quote_for(policy)).quote.reference, sqlite3.connect
    monkeypatch.setattr(
        sqlite3,
        "connect",
        lambda path, *more, **options: connect(f"{path.as_uri()}?mode=ro", *more, uri=True, **options),
    )
    with pytest.raises(InputError, match="read-only"):
        quotes.save(quote_for(policy))
    assert ids() == [reference]


@pytest.mark.parametrize("damage", [lambda content: b"rubbish" * 900, lambda content: content[:10_000]])
def test_a_damaged_file_is_set_aside(policy, home, damage):
    quotes.save(quote_for(policy))
    broken = damage(database_path().read_bytes())
    database_path().write_bytes(broken)
    with pytest.raises(InputError, match="has been kept as"):
        quotes.save(quote_for(policy))
    quotes.save(quote_for(policy))
    assert [path.read_bytes() for path in home.glob("quotes-damaged-*")] == [broken]


def test_version_1_opens_and_a_newer_one_is_left_alone(home):
    home.mkdir()
    shutil.copy(FIXTURES / "quotes_v1.sqlite", database_path())
    sheets = [
        quote_sheet(quotes.load(reference, TODAY).quote, internal=True).html for reference in ids(descending=False)
    ]
    assert "488.26" in sheets[0]
    assert "Commitment fee" in sheets[1]
    with closing(sqlite3.connect(database_path())) as connection:
        connection.execute("PRAGMA user_version = 99")
    with pytest.raises(InputError, match="newer format"):
        ids()


def test_saving_and_listing_on_the_command_line(cli):
    saved = cli.json("quote --amount 50000 --term 60 --grade Baa2 --name Acme --save")
    (listed,) = cli.json(f"quotes --mark {saved['id']} accepted")["quotes"]
    assert [listed[key] for key in ("id", "name", "amount", "rate", "status")] == [
        saved["id"],
        "Acme",
        50_000,
        saved["rate"],
        "accepted",
    ]
