"""Everything that release 8eb0672 stored still opens whole, and its policies keep their prices."""

import json
import re
import shutil
from datetime import date
from hashlib import sha256

import pytest
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

pytest.importorskip("PySide6.QtWidgets", exc_type=ImportError)

from services.desk.saved.quotes import load
from services.desk.views.as_json import quote_json
from services.desk.views.sheets import quote_sheet
from tests.support import FIXTURES, pdf_pages
from tests.ui.conftest import _one_application, start_window, user  # noqa: F401
from tests.ui.driving import enter, open_tab, press, visible_text
from ui.printing import write_pdf

RELEASE = FIXTURES / "release_8eb0672"
SAVED = json.loads((RELEASE / "expected.json").read_text())
PRICES = json.loads((RELEASE / "prices.json").read_text())
FIGURE = re.compile(r"\d[\d,]*\.\d+%?|\d{1,3}(?:,\d{3})+%?|\d+%")
each_quote = pytest.mark.parametrize("old", SAVED, ids=lambda old: f"{old['listed']['name']} {old['version']}")


@pytest.fixture
def old_home(home):
    return shutil.copytree(RELEASE / "home", home)


@pytest.fixture
def old_window(old_home, start_window):  # noqa: F811
    return start_window()


def status_today(old):
    has_lapsed = old["status"] == "offered" and old["expires"] < date.today().isoformat()
    return "expired" if has_lapsed else old["status"]


def assert_all_listed(listed):
    by_reference = {quote["id"]: quote for quote in listed}
    assert by_reference.keys() == {old["reference"] for old in SAVED}
    for old in SAVED:
        expected = old["listed"] | {"status": status_today(old)}
        assert {key: by_reference[old["reference"]][key] for key in expected} == expected


def lost_figures(figures, path):
    printed = set(FIGURE.findall(" ".join(pdf_pages(path))))
    return [figure for figure in figures if figure not in printed]


def test_every_quote_is_listed(old_home, cli):
    assert_all_listed(cli.json("quotes")["quotes"])


@pytest.mark.parametrize("is_empty", [True, False])
def test_the_backup_restores(is_empty, home, cli, tmp_path):
    if not is_empty:
        shutil.copytree(RELEASE / "home", home)
    assert_all_listed(cli.json("quotes --restore", shutil.copy(RELEASE / "backup.sqlite", tmp_path))["quotes"])
    assert f"Restored {len(SAVED) if is_empty else 0} quote" in cli.err
    assert cli.run("quotes --pdf", SAVED[0]["reference"], tmp_path / "q.pdf") == 0
    assert lost_figures(SAVED[0]["customer_sheet"], tmp_path / "q.pdf") == []


@each_quote
def test_the_customers_sheet_keeps_every_figure(old, old_home, cli, tmp_path):
    if old["customer_sheet"] is None:
        assert "outside policy" in cli.refusal("quotes --pdf", old["reference"], tmp_path / "q.pdf")
    else:
        assert cli.run("quotes --pdf", old["reference"], tmp_path / "q.pdf") == 0, cli.err
        assert lost_figures(old["customer_sheet"], tmp_path / "q.pdf") == []


@each_quote
def test_the_record_and_the_internal_sheet_are_whole(old, old_home, tmp_path):
    """No command shows these for a saved quote."""
    saved = load(old["reference"], date.today())
    assert (saved.deal, saved.version, saved.status) == (old["deal"], old["version"], status_today(old))
    now = json.loads(json.dumps(quote_json(saved.quote), default=float))
    assert {key: now[key] for key in old["quote_json"]} == old["quote_json"]
    assert [[str(cell) for cell in row[:6]] for row in saved.quote.offer.schedule.rows] == old["rows"]
    write_pdf(quote_sheet(saved.quote, internal=True), tmp_path / "q.pdf")
    assert lost_figures(old["internal_sheet"], tmp_path / "q.pdf") == []


@pytest.mark.parametrize("old", PRICES, ids=lambda old: f"{old['policy']} {old['command']}")
def test_a_stored_policy_keeps_its_prices(old, cli):
    now = cli.json(old["command"], "--policy", FIXTURES / old["policy"])
    assert {key: now[key] for key in old["figures"]} == {
        key: None if figure is None else pytest.approx(figure, rel=1e-8, abs=1e-6)
        for key, figure in old["figures"].items()
    }


def test_the_installed_and_previous_policies_are_still_trusted(old_home, cli):
    assert (cli.run("policy show"), "Winter policy" in cli.out) == (0, True)
    assert cli.run("policy restore") == 0, cli.err
    assert (cli.run("policy show"), "Autumn policy" in cli.out) == (0, True)


def test_a_signing_key_in_the_old_format_still_signs(old_home, cli, tmp_path):
    key = Ed25519PrivateKey.generate()
    form = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    (old_home / "signing-key.pem").write_bytes(key.private_bytes(*form))
    public, signed = key.public_key().public_bytes_raw(), tmp_path / "signed.json"
    status = cli.run("policy publish", old_home / "draft-policy.json", "--publisher", "Pricing team", "--out", signed)
    assert status == 0, cli.err
    assert json.loads(signed.read_text())["signature"]["key"] == public.hex()
    assert cli.run("policy trust", sha256(public).hexdigest()[:32]) == 0
    assert cli.run("policy install", signed) == 0, cli.err


def test_the_half_typed_quote_is_on_the_desk(old_window, user):  # noqa: F811
    typed = json.loads((RELEASE / "home" / "unfinished.json").read_text())["form"]["typed"]
    fields = old_window.open_page("Quote").form.fields
    assert (typed["name"], typed["amount"]) == ("Half typed", "27,5x")
    assert {name: fields[name].typed() for name in typed} == typed
    assert user.told == []


def test_the_draft_and_the_preferences_are_kept(old_window, user, tmp_path):  # noqa: F811
    assert old_window.palette().window().color().lightness() < 128
    page = old_window.open_page("Policy")
    open_tab(page.tabs, "Edit and publish")
    assert "Pricing team" in visible_text(page)
    user.paths = [tmp_path / "copy.json"]
    press(page, "Save a copy…")
    old, now = (
        json.loads(path.read_text())["policy"]
        for path in (RELEASE / "home" / "draft-policy.json", tmp_path / "copy.json")
    )
    assert old["returns"]["hurdle"] == 16.25
    assert only_as_in(old, now) == old


def only_as_in(old, now):
    """Without the settings that have been added since."""
    if isinstance(old, dict):
        return {key: only_as_in(old[key], now[key]) for key in old}
    return [only_as_in(*pair) for pair in zip(old, now, strict=True)] if isinstance(old, list) else now


def test_an_accepted_quote_opens_and_reprints_in_the_window(old_window, user, tmp_path):  # noqa: F811
    (old,) = [old for old in SAVED if old["listed"]["name"] == "Financed fee"]
    saved = old_window.open_page("Saved quotes")
    enter(saved.search, old["reference"])
    press(saved, "Open")
    user.paths = [tmp_path / "q.pdf"]
    press(old_window.open_page("Quote"), "PDF…")
    assert lost_figures(old["customer_sheet"], tmp_path / "q.pdf") == []
