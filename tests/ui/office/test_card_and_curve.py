"""What head office adopts from the rate card and the weekly curve reaches the desk."""

import pytest

from services.policy.file import read_policy
from tests.support import pdf_pages, quote_for, words_of
from tests.ui.driving import enter, fill, finish, give_file, open_tool, press, run_tool, visible_text

SEGMENTS = "id,product,grade,amount,term,applicants\n" + "".join(
    f"{grade},Personal loan,{grade},20000,48,100\n" for grade in ("A1", "Baa2", "Ba2")
)


def desk_rates(policy):
    loan = {"product": "Personal loan", "amount": 20_000, "term": 48, "sector": "Households"}
    return [quote_for(policy, grade=grade, **loan) for grade in ("A1", "Baa2", "Ba2")]


def test_a_point_on_the_frontier_becomes_the_desks_rates_and_a_rate_sheet(window, user, tmp_path, policy):
    (tmp_path / "s.csv").write_text(SEGMENTS)
    tool = open_tool(window, "Optimise", "Rate card")
    give_file(tool.fields["file"], user, tmp_path / "s.csv")
    free = run_tool(tool).data
    tool.results.picked.emit(3)
    card = tool.results.findings.data
    press(tool, "Adopt")
    finish(tool)
    quotes = desk_rates(window.workspace.draft)
    assert [float(quote.offer.rate) for quote in quotes] == pytest.approx([row["rate"] for row in card["segments"]])
    assert sum(quote.response.take_up for quote in quotes) == pytest.approx(card["loans"], rel=1e-3)
    assert card["loans"] > free["loans"]
    assert "the bank's volume" in words_of(quotes[0]).basis
    enter(tool.to_print, "Rate sheet")
    user.paths = [tmp_path / "sheet.pdf"]
    press(tool, "PDF…")
    (sheet,) = pdf_pages(tmp_path / "sheet.pdf")
    assert f"Ba2 Ba2 20,000 48 {card['segments'][2]['rate']:.2f}" in sheet
    assert not any(word in sheet for word in ("Profit", "Floor", "Take-up, %"))


def test_a_volume_that_needs_rates_under_the_floor_says_what_the_desk_will_reach(cli, tmp_path):
    (tmp_path / "s.csv").write_text(SEGMENTS)
    most = cli.json("ratecard", tmp_path / "s.csv")["most_loans"]
    card = cli.json("ratecard", tmp_path / "s.csv", "--loans", most - 1, "--out", tmp_path / "d.json")
    reached = sum(quote.response.take_up for quote in desk_rates(read_policy(tmp_path / "d.json")))
    assert f"about {reached:.1f} loans" in card["warnings"][0]


def test_the_weekly_curve(window, user, tmp_path):
    (tmp_path / "c.csv").write_text("Date,1 Yr,5 Yr\n2026-12-22,6,6\n")
    tool = open_tool(window, "Models", "Funding")
    assert "It needs a file of funding rates" in visible_text(tool)
    give_file(tool.fields["file"], user, tmp_path / "c.csv")
    press(tool, "Read")
    assert tool.fields["rates"].error.text()
    fill(tool.fields, rates="Par rates")
    run_tool(tool)
    press(tool, "Adopt")
    finish(tool)
    rates = [point.rate for point in window.workspace.draft.funding.curve]
    assert rates == pytest.approx([1200 * (1.03 ** (1 / 6) - 1)] * len(rates), abs=1e-5)
