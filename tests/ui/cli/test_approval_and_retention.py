"""An officer and an approver, each with a data folder of their own; and erasing what is past its time."""

import csv
import json
import shutil
import sqlite3
import zlib
from contextlib import closing
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import pytest

from services.desk.saved import approval, backup, erasing, exports, outcomes, quotes, search
from services.desk.saved.database import database_path, old_copy_path
from services.desk.saved.events import Status
from services.policy.file import write_policy
from tests.support import FIXTURES, TODAY, edited, quote_for

CHEAP = "quote --amount 50000 --term 36 --grade Ba1 --name Zebedee --exception-reason Loyal --save --rate"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_signed_code_fits_its_terms_and_a_listed_key_only(cli, policy, home, tmp_path, monkeypatch):
    def at(place):
        monkeypatch.setenv("RATEDESK_HOME", str(place))

    at(tmp_path / "approver")
    boss = {"name": "Boss", "key": cli.json("approve")["key"]}
    other = {"name": "Other", "key": "ab" * 32}
    for name, listed in {"p": [boss], "low": [boss | {"level": "Branch manager"}], "revoked": [other]}.items():
        write_policy(edited(policy, {"approvers": listed}), Path(f"{name}.json"))
    at(home)
    first, second = (cli.json(f"{CHEAP} {rate} --policy p.json")["id"] for rate in (3, 3.01))
    cli.json(f"quotes --request {first} a.rdrequest")
    assert "signed code is needed" in cli.refusal(f"quotes --approve {first} Boss --policy p.json")

    at(tmp_path / "approver")
    assert "another policy" in cli.json("approve a.rdrequest")["doubts"][0]
    assert "cannot approve" in cli.refusal("approve a.rdrequest --sign --policy low.json")
    signed = cli.json("approve a.rdrequest --sign --why Agreed --policy p.json")
    assert signed["doubts"] == []
    whole = Path("a.rdrequest").read_text()
    for mangled in (whole[:-99], "[]", "", json.dumps(json.loads(whole) | {"quote": "{}"})):
        Path("b.rdrequest").write_text(mangled)
        assert "damaged" in cli.refusal("approve b.rdrequest --policy p.json")

    at(home)
    code = signed["code"]
    for reference, name, using, given, words in (
        (second, "Boss", "p", code, "not for these terms"),
        (first, "Boss", "low", code, "not from someone"),
        (first, "Boss", "revoked", code, "not from someone"),
        (first, "Other", "p", code, "is from Boss"),
        (first, "Boss", "p", "AB"[code[0] == "A"] + code[1:], "not for these terms"),
        (first, "Boss", "p", code[:50], "not a whole"),
        (first, "Boss", "p", "é" + code, "not a whole"),
    ):
        assert words in cli.refusal(f"quotes --approve {reference} {name} --policy {using}.json --code", given)
    cli.json(f"quotes --approve {first} Boss --policy p.json --code", code.lower())
    event = quotes.load(first, date.today()).events[-1]
    assert (event.who, event.why) == ("Boss", "Agreed")
    assert [each["id"] for each in cli.json("quotes --status waiting")["quotes"]] == [second]


def test_figures_that_the_policy_does_not_give_are_doubted(cli, policy):
    cli.json(f"quotes --request {cli.json(CHEAP, 3)['id']} a.rdrequest")
    asked = approval.read_request(Path("a.rdrequest"))
    quote = asked.quote
    for name, change in {
        "verdict": {"reasons": quote.reasons[1:]},
        "RAROC": {"profit": replace(quote.profit, raroc=20.0)},
        "grade": {"exposure": replace(quote.exposure, grade="Aaa")},
    }.items():
        (doubt,) = replace(asked, quote=replace(quote, **change)).doubts(policy)
        assert doubt.endswith(f"in: {name}.")


def test_a_typed_name_approves_an_open_quote_where_no_approvers_are_listed(cli):
    reference = cli.json(CHEAP, 3)["id"]
    for status in ("declined", "not_taken_up"):
        cli.json(f"quotes --mark {reference} {status}")
        assert "cannot be approved" in cli.refusal(f"quotes --approve {reference} Boss")
        assert "cannot be approved" in cli.refusal(f"quotes --request {reference} a.rdrequest")
    cli.json(f"quotes --mark {reference} offered")
    (found,) = cli.json(f"quotes --approve {reference} Boss --mark {reference} accepted")["quotes"]
    assert (found["id"], found["status"], found["waiting"]) == (reference, "accepted", False)


def holding(folder, name):
    """The files with the name in their bytes, or in anything compressed there, even on a free page."""
    found = []
    for path in folder.iterdir():
        texts = [data := path.read_bytes()]
        for start in (place for place in range(len(data)) if data[place : place + 2] == b"x\x9c"):
            try:
                texts.append(zlib.decompressobj().decompress(data[start : start + 400]))
            except zlib.error:
                continue
        found += [path.name] * any(name.lower().encode() in text.lower() for text in texts)
    return sorted(found)


def test_erased_names_leave_every_file_and_stay_out(policy, home, tmp_path):
    home.mkdir(exist_ok=True)
    shutil.copy(FIXTURES / "release_8eb0672" / "home" / "quotes.sqlite", home)
    lost = quotes.save(quote_for(policy, name="Zebedee"), Status.OFFERED).quote.reference
    quotes.mark(lost, Status.NOT_TAKEN_UP, TODAY, "Zebedee went away")
    later = max(TODAY, date.today()) + timedelta(days=2000)
    found = search.search(later, "")  # a name that is part of a product's stays in the outcomes, as the product
    names = {each.name for each in found if len(each.name) > 5 and each.name.lower() not in each.product.lower()}
    assert len(names) > 1
    assert all(holding(home, name) for name in names)
    before = len(outcomes.outcomes(later))
    backup.back_up(tmp_path / "backup.sqlite")
    assert erasing.erase(edited(policy, {"retention": 12}), later) > 1
    assert backup.restore(tmp_path / "backup.sqlite") == 0
    assert [name for name in names if holding(home, name)] == []
    assert len(outcomes.outcomes(later)) == before > 0
    with closing(sqlite3.connect(old_copy_path())) as old:
        assert old.execute("SELECT count(*) FROM contents").fetchone() == (0,)


def test_damage_blocks_nothing_and_is_told(cli, policy, home):
    bad, _ = (quotes.save(quote_for(policy, name=name), Status.ACCEPTED).quote.reference for name in ("Zebedee", "B"))
    with closing(sqlite3.connect(database_path())) as connection:
        (content,) = connection.execute("SELECT quote FROM contents WHERE id = ?", (bad,)).fetchone()
    database_path().write_bytes(database_path().read_bytes().replace(content[:200], bytes(200)))
    assert bad in outcomes.outcomes(TODAY).notes[0]
    assert bad in exports.exceptions(TODAY).notes[0]
    assert erasing.erase(edited(policy, {"retention": 12}), TODAY + timedelta(days=2000)) == 2
    assert (len(outcomes.outcomes(TODAY)), holding(home, "Zebedee")) == (1, [])
    (home / "quotes-damaged-1.sqlite").write_text("Zebedee")
    cli.json("quotes --erase-due")
    assert "quotes-damaged-1.sqlite" in cli.err


def test_take_up_is_fitted_on_the_outcomes_file(cli, policy):
    for rate, taken in ((9, 15), (11, 10), (13, 5)):
        for place in range(20):
            quote = quote_for(policy, rate=rate, exception_reason="Asked for", approver="Boss")
            quotes.save(quote, Status.ACCEPTED if place < taken else Status.NOT_TAKEN_UP)
    cli.json("quotes --outcomes outcomes.csv")
    heading, *rows = Path("outcomes.csv").read_text("utf-8-sig").splitlines()
    assert sum(int(row["accepted"]) for row in csv.DictReader([heading, *rows])) == 30
    segment = cli.json("fit takeup outcomes.csv")["segments"]["all"]
    assert segment["b"] == pytest.approx(54.9306, abs=1e-3)  # the odds fall threefold in two points: ln 3 / 0.02
