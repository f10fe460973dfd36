"""What a new officer trips over: figures that must carry across loans, restarts and sheets."""

from decimal import Decimal

import pytest
from PySide6.QtTest import QTest

from services.desk.views.summary import Summary
from services.language.numbers import PLAIN
from services.pricing.reasons import Limit
from tests.support import pdf_pages
from tests.ui.desk_work import add_part, begin, printed
from tests.ui.driving import fill, open_tab, press, visible_text
from ui.widgets.sight import bring_into_view


def cover(quote):
    return next(row.figure for row in quote.limits if getattr(row, "limit", None) is Limit.DEBT_COVER)


def test_one_income_pays_for_all_the_loans_of_a_deal(page, user, tmp_path):
    begin(page, amount="120k", term="60", rate="8", income="40k")
    assert page.quote.offer.payment == Decimal("2433.17")
    assert cover(page.quote) == pytest.approx(40_000 / (12 * 2433.17))
    printed(page, user, tmp_path)
    press(page, "Another loan")
    fill(page.form.fields, amount="60k", term="60", rate="8")
    assert cover(page.quote) == pytest.approx(40_000 / (12 * (2433.17 + 1216.58)))
    assert page.quote.decision == "refer"


def test_the_verdict_says_when_affordability_is_not_checked(page):
    begin(page, amount="120k", term="60")
    assert "Affordability is not checked" in visible_text(page.headline)
    assert ("Affordability", "not checked", "needs the income") in Summary(page.quote, PLAIN).limit_rows
    fill(page.form.fields, income="400k")
    assert "Affordability" not in visible_text(page)


def test_the_accounts_are_kept_with_the_quote(window, page, start_window):
    begin(page, amount="120k", term="60")
    press(page, "Rate…")
    fill(page.form.grade.rating_form.accounts, total_assets="800k", total_debt="200k", sales="1.6m")
    press(page, "Save")
    later = start_window().open_page("Quote")
    later.reopen(page.quote.reference)
    press(later, "Rate…")
    form = later.form.grade.rating_form
    assert (form.accounts["total_debt"].typed(), later.keeper.is_unsaved) == ("200,000", False)
    fill(form.accounts, total_debt="400k")
    assert dict(later.quote.request.factors) == {"debt_to_assets": 50, "asset_turnover": 2}


def test_a_crash_loses_no_answer_while_one_cannot_be_read(page, start_window):
    begin(page, amount="120k", term="60")
    press(page, "Rate…")
    form = page.form.grade.rating_form
    fill(form.accounts, total_assets="800k", total_debt="200k")
    fill(form.fields, debt_to_assets="30", industry_outlook="Growing", current_ratio="1.x")
    page.keeper.keep_unfinished()
    later = start_window().open_page("Quote")
    assert later.quote is None
    press(later, "Rate…")
    assert later.form.grade.rating_form.typed() == form.typed()
    for each in (form, later.form.grade.rating_form):
        fill(each.fields, current_ratio="1.2")
    assert later.quote.request == page.quote.request


def test_a_rate_that_floats_later_is_not_compared_as_fixed(page, user, tmp_path):
    begin(page, product="Mortgage", amount="320k", term="25y", collateral_value="420k", rate="6.25")
    compare = open_tab(page.tabs, "Compare")
    press(compare, "Add this version")
    add_part(page, "Later rate", number="5y", basis="Sample base rate plus", rate="2.5")
    press(compare, "Add this version")
    raised = page.quote.offer.later_rates[0].floating.raised_payment
    user.paths = [tmp_path / "options.pdf"]
    press(compare, "PDF of all…")
    (sheet,) = pdf_pages(tmp_path / "options.pdf")
    assert all(words in sheet for words in ("floating", "If rates rise 2 points", f"{raised:,}", "assume no change"))


@pytest.mark.parametrize(("start", "is_told"), [("2030-12-24", True), ("2030-11-24", False)])
def test_a_last_payment_out_of_season_is_pointed_out(page, user, tmp_path, start, is_told):
    begin(page, product="Farm loan", amount="120k", term="5y", start=start)
    add_part(page, "Seasonal payments", months="Sep-Nov")
    assert ("out of season" in " ".join(printed(page, user, tmp_path)[0].split())) == is_told


def test_a_proposal_says_on_its_first_page_how_much_of_a_line_is_drawn(page, user, tmp_path):
    begin(page, amount="120k", term="60")
    printed(page, user, tmp_path)
    press(page, "Another loan")
    fill(page.form.fields, product="Business credit line", amount="50k", term="12", drawn="60")
    user.paths = [tmp_path / "proposal.pdf"]
    press(open_tab(page.tabs, "Deal"), "Proposal PDF…")
    assert "30,000.00 taken as drawn" in pdf_pages(tmp_path / "proposal.pdf")[0]


def test_part_of_a_reference_chooses_that_version(window, page, user, tmp_path):
    begin(page, amount="120k", term="60")
    printed(page, user, tmp_path)
    first = page.quote.reference
    press(page, "Another version")
    press(page, "Save")
    saved = window.open_page("Saved quotes")
    fill({"search": saved.search}, search=first[-5:].lower())
    press(saved, "Open")
    assert (len(saved.found), page.quote.reference) == (2, first)


def test_the_customer_sees_the_schedule_and_the_officer_comes_back_to_options(page):
    open_tab(page.tabs, "Options")
    shown = []
    for _ in range(2):
        press(page, "Customer view")
        shown.append(page.tabs.tabText(page.tabs.currentIndex()))
    assert shown == ["Schedule", "Options"]


def test_a_new_quote_starts_with_the_name_in_sight(page):
    for title in ("More terms", "Income and deposits"):
        press(page, title)
    name = page.form.fields["name"]
    bring_into_view(page.form.fields["other_income"])
    QTest.qWait(100)
    assert name.visibleRegion().isEmpty()
    press(page, "New")
    QTest.qWait(100)
    assert not name.visibleRegion().isEmpty()


def test_a_name_being_typed_does_not_choose_by_a_references_letters(window, page, user, tmp_path):
    page.keeper.record.reference = "270104-HARB2-HARB3"
    fill(page.form.fields, name="Harbour Bakery", sector="Services", grade="Ba1", amount="120k", term="60")
    printed(page, user, tmp_path)
    press(page, "Another version")
    press(page, "Save")
    latest, saved = page.quote.reference, window.open_page("Saved quotes")
    QTest.keyClicks(saved.search.editor, "harbour")
    press(saved, "Open")
    assert ("270104-HARB2-HARB3" in [each.id for each in saved.found], page.quote.reference) == (True, latest)
