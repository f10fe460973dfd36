"""From nothing to a bank's second policy, refitted on what two laptops' customers did."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

import numpy as np
import pytest

from services.desk.quoting.make import make_quote
from services.desk.saved import quotes
from services.desk.saved.events import Status
from tests.ui.desk_work import begin, printed
from tests.ui.driving import enter, fill, finish, give_file, open_tab, open_tool, press, previewed, run_tool

TRUE_SLOPE = 70
LOAN = {"sector": "Not given", "grade": "Fair", "amount": "20k", "term": "24"}


@pytest.fixture
def at(start_window, monkeypatch, tmp_path):
    """Opens the window on that computer's data folder."""
    opened = []

    def computer(name):
        if opened:
            opened.pop().close()
        monkeypatch.setenv("RATEDESK_HOME", str(tmp_path / name))
        opened.append(start_window())
        return opened[-1]

    return computer


def set_up(window, user, folder):
    page = window.open_page("Policy")
    press(page, "Set up my bank…")
    dialog = page.setup
    fill(dialog.fields, name="Harbour Bank", currency="GBP")
    press(dialog, "Next")
    (folder / "scale.csv").write_text("grade,pd\nGood,1%\nFair,3%\nPoor,6%\n")
    user.paths = [folder / "scale.csv"]
    press(dialog, "Open a file…")
    press(dialog, "Next")
    fill(dialog.fields, funding_rate="4")
    press(dialog, "Next")
    dialog.fields["products"].put([["Consumer loan"]])
    press(dialog, "Next")
    press(dialog, "Make the draft")


def adopt(tool):
    run_tool(tool)
    press(tool, "Adopt")
    finish(tool)


def publish(window, user, path):
    page = window.open_page("Policy")
    open_tab(page.tabs, "Edit and publish")
    enter(page.draft.publisher.name, "Pricing team")
    user.paths = [path]
    press(page.draft, "Publish…")


def install(window, user, path):
    page, user.paths = window.open_page("Policy"), [path]
    press(page, "Install a policy…")
    press(page.dialog, "Install")


def a_season_of_offers(window, user, folder, branch, seed):
    """The first goes through the window. The rest are saved as it saves them, at rates around the recommended."""
    page, draw, today = window.open_page("Quote"), np.random.default_rng(seed), date.today()
    begin(page, **LOAN, branch=branch)
    sheet, first = printed(page, user, folder)[0], page.quote
    assert ("Harbour Bank" in sheet, "ample" in sheet, first.cautions) == (True, False, ())
    press(window.open_page("Saved quotes"), "Accepted")
    for step in draw.integers(-20, 80, 90):
        asked = replace(first.request, rate=first.offer.rate + Decimal(int(step)) / 20, exception_reason="Trial")
        quote = make_quote(replace(asked, approver="Manager"), window.workspace.policy, today)
        is_won = draw.logistic() < TRUE_SLOPE * (30 - step) / 2000
        quotes.save(quote, Status.ACCEPTED if is_won else Status.NOT_TAKEN_UP)
    user.paths = [folder / f"{branch}.csv"]
    press(window.open_page("Saved quotes"), "Export outcomes…")
    return first


def test_head_office_and_two_laptops_reach_version_2(at, user, tmp_path):
    office = at("office")
    set_up(office, user, tmp_path)
    publish(office, user, tmp_path / "first.rdpolicy")
    for seed, branch in enumerate(("North", "South")):
        laptop = at(branch)
        install(laptop, user, tmp_path / "first.rdpolicy")
        before = a_season_of_offers(laptop, user, tmp_path, branch, seed)
    assert (before.policy.version, before.response.take_up) == (1, None)

    office = at("office")
    tool = open_tool(office, "Models", "Outcomes")
    user.paths = [tmp_path / name for name in ("North.csv", "South.csv")]
    press(tool, "Open…")
    press(previewed(tool.fields["file"]), "Use this file")
    adopt(tool)
    assert "182 offers from 2 file(s)" in tool.results.findings.headline
    (tmp_path / "curve.csv").write_text("years,rate\n1,4.5\n10,4.5\n")
    tool = open_tool(office, "Models", "Funding")
    give_file(tool.fields["file"], user, tmp_path / "curve.csv")
    fill(tool.fields, rates="Zero (spot) rates")
    adopt(tool)
    publish(office, user, tmp_path / "second.rdpolicy")

    for branch in ("North", "South"):
        laptop = at(branch)
        install(laptop, user, tmp_path / "second.rdpolicy")
        page = laptop.open_page("Quote")
        begin(page, **LOAN)
        after = page.quote
        assert (after.policy.version, after.request.branch) == (2, branch)
        assert after.rates.floor - before.rates.floor == pytest.approx(0.5, abs=0.08)  # capital funds a part
    chances = np.array(after.response.take_ups) / 100
    slope = -np.polyfit(np.array(after.response.rates) / 100, np.log(chances / (1 - chances)), 1)[0]
    assert slope == pytest.approx(TRUE_SLOPE, abs=26)  # two standard errors
    user.agrees = False
    install(laptop, user, tmp_path / "first.rdpolicy")
    assert laptop.workspace.policy.version == 2
    assert quotes.load(before.reference, date.today()).quote.offer == before.offer
