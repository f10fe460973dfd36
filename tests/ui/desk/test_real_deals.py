"""Ten ordinary deals, each from a blank form to its sheet. Figures are worked here by hand, or are published."""

import re
from datetime import date
from decimal import Decimal

import openpyxl
import pytest
from scipy.optimize import brentq

from tests.ui.desk.test_quote_page import INTERNAL
from tests.ui.desk_work import add_part, begin, printed
from tests.ui.driving import enter, fill, finish, open_tab, press, visible_text
from ui.desk.compare_tab import CompareTab
from ui.desk.options_tab import OptionsTab
from ui.desk.schedule_tab import ScheduleTab

START = "1 Mar 2027"


def level(amount, percent, count):
    rate = percent / 1200
    return amount * rate / (1 - (1 + rate) ** -count)


def usd(amount):
    return f"USD {amount:,.2f}"


def figure(sheet, name):
    return float(re.search(f"{name} USD ([0-9,]+\\.[0-9]+)", sheet)[1].replace(",", ""))


def apr_of(financed, payments):
    return 1200 * brentq(lambda i: sum(p / (1 + i) ** n for n, p in enumerate(payments, 1)) - financed, 1e-9, 1)


@pytest.fixture
def sheet(window, page, user, tmp_path):
    """Prints it, checks what holds for every deal, and gives the text."""

    def printing():
        assert page.quote is not None, page.headline.verdict.text()
        fill(page.form.fields, exception_reason="To test" * page.quote.is_pending)
        quote, pages = page.quote, printed(page, user, tmp_path)
        text, lines = " ".join(pages), [line.words.text() for line in page.form.parts.lines]
        assert not INTERNAL.search(text)
        assert page.tabs.tab(ScheduleTab).table.horizontalScrollBar().maximum() == 0
        assert not re.search(r"\d{4}-\d\d-\d\d", text)
        assert "a quotation, not the statutory disclosure" in pages[0]
        assert figure(text, "Amount financed") + figure(text, "Finance charge") == pytest.approx(
            figure(text, "Total of payments"), abs=1e-6
        )
        press(page, "New")
        press(window.open_page("Saved quotes"), "Open")
        assert printed(page, user, tmp_path) == pages
        assert [line.words.text() for line in page.form.parts.lines] == lines
        press(page, "Reprice")
        assert (page.quote.offer, page.quote.rates.floor) == (quote.offer, quote.rates.floor)
        return text

    return printing


def test_equipment_on_two_securities_with_the_owners_guarantee(page, sheet):
    begin(page, amount="250k", term="7y", rate="7.5", collateral="Equipment", collateral_value="300k", start=START)
    floor = page.quote.rates.floor
    add_part(page, "More collateral", collateral="Cash deposit", value="50k")
    add_part(page, "Guarantee", guarantor="The owner", share="100")
    add_part(page, "Condition for the sheet", text="Insure the <b>oven</b> & name us")
    assert page.quote.exposure.lgd == pytest.approx((50 * 0 + 165 * 20 + 35 * 45) / 250)
    assert page.quote.rates.floor < floor
    assert "does not lower the price" in page.headline.warnings.text()
    text = sheet()
    for words in (
        f"83 payments of {usd(level(250_000, 7.5, 84))}",
        "Equipment, valued at USD 300,000.00; Cash deposit, valued at USD 50,000.00",
        "100% of the loan is guaranteed: The owner",
        "1. Insure the <b>oven</b> & name us",
    ):
        assert words in text


def test_a_commercial_mortgage_that_resets(page, sheet):
    begin(page, product="Commercial mortgage", amount="1.2m", term="10y", collateral_value="1.8m", rate="6.5")
    fill(page.form.fields, start=START, amortised_over="25y", textbook_payment="Equal periods (textbook)")
    add_part(page, "Later rate", number="5y", basis="Sample base rate plus", rate="2.5")
    add_part(page, "Early repayment fee", percents="3-2-1")
    owed, day, first = 1_200_000, date(2027, 3, 1), round(level(1_200_000, 6.5, 300), 2)
    for month in range(3, 123):
        due, percent = date(2027 + month // 12, month % 12 + 1, 1), 6.5 if month < 63 else 6.35
        payment = first if month < 63 else round(level(owed, 6.35, 240), 2) if month == 63 else payment  # noqa: F821
        owed, day = owed + round(owed * percent / 100 * (due - day).days / 360, 2) - payment, due
    text = sheet()
    for words in (
        f"60 payments of {usd(first)}, then 59 payments of {usd(payment)}, "
        f"then a balloon payment of {usd(owed + payment)}",
        "6.50% a year, fixed until 1 Mar 2032; days counted Actual/360",
        "Sample base rate (now 3.85%) plus 2.50%",
        "3% in year 1, 2% in year 2 and 1% in year 3",
        "Valuation USD 2,500.00",
    ):
        assert words in text
    assert "without charge" not in text


def test_a_car_with_a_financed_fee_and_insurance(page, sheet):
    begin(page, product="Vehicle loan", sector="Households", amount="18k", term="48", collateral_value="21k", rate="8")
    add_part(
        page,
        "Charge or insurance",
        name="Documentation",
        size="300",
        treatment="Added to the loan",
        is_third_party="The bank",
    )
    before = page.quote
    add_part(
        page,
        "Charge or insurance",
        name="Credit insurance",
        size="22.50",
        due="With each payment",
        is_third_party="A third party",
    )
    assert page.quote.profit == before.profit
    text, payment = sheet(), round(level(18_300, 8, 48), 2) + 22.5
    assert f"47 payments of {usd(payment)}" in text
    assert (figure(text, "Amount borrowed"), figure(text, "Amount financed")) == (18_300, 18_000)
    assert f"{apr_of(18_000, [payment] * 47 + [figure(text, 'a last one of')]):.2f}%" in text


def test_a_line_at_prime(page, sheet):
    begin(page, product="Business credit line", amount="500k", term="24", floating="Floating: Prime", rate="+0.75")
    text = sheet()
    assert "7.50% a year now, floating: Prime (now 6.75%) plus 0.75%, reset every month" in text
    assert f"23 interest-only payments of {usd((300_000 * 0.075 + 200_000 * 0.005) / 12)}" in text


def test_a_building_loan(page, sheet):
    begin(page, product="Building loan", amount="800k", term="11y", collateral_value="1.2m", rate="7.25")
    fill(page.form.fields, start=START, interest_only="1y")
    for day, amount in (("2027-05-20", "250k"), ("1 Aug 2027", "200k"), ("12 Nov 2027", "150k")):
        add_part(page, "Later draw", day=day, amount=amount)
    text = sheet()
    for words in (
        "USD 200,000.00 on 1 Mar 2027; USD 250,000.00 on 20 May 2027",
        "12 interest-only payments between USD 1,208.33 and USD 4,994.44, then 119 payments of USD 9,437.13",
        "Total interest USD 373,499.37",
        "surveyor's certificate",
    ):
        assert words in text


def test_a_farm_loan_paid_at_harvest(page, sheet):
    begin(page, product="Farm loan", sector="Agriculture", amount="90k", term="60", rate="8", start=START)
    add_part(page, "Seasonal payments", months="Oct-Dec")
    assert (page.headline.payment.figure.text(), page.headline.payment.caption.text()) == (
        "6,990.01",
        "a month in season",
    )
    text = sheet()
    assert (
        "15 payments of USD 6,990.01 in Oct, Nov and Dec; 44 due dates with nothing to pay; a last one of USD 6,990.07"
        in text
    )
    assert "2028 20,970.03" in text


def test_a_crop_loan_with_one_payment(page, sheet):
    begin(
        page,
        product="Farm loan",
        amount="40k",
        term="9",
        rate="9",
        fee="0",
        repayment="One payment, with interest",
        start=START,
    )
    text = sheet()
    assert all(words in text for words in ("1 payment of USD 42,700.00", "On 1 Dec 2027", "9 months from 1 Mar 2027"))
    assert page.quote.offer.apr == pytest.approx(9)


def test_a_guaranteed_start_up(page, sheet):
    begin(page, grade="B2", amount="100k", term="60", rate="9", fee="0", start=START)
    add_part(page, "Payment holiday", first="1", last="3")
    add_part(page, "Rising instalments", percent="5")
    alone = page.quote
    add_part(page, "Guarantee", guarantor="State scheme", share="75")
    assert page.quote.profit.lines["expected_loss"] == pytest.approx(alone.profit.lines["expected_loss"] / 4, rel=0.03)
    first = 100_000 / sum(1.05 ** ((n - 1) // 12) / 1.0075**n for n in range(4, 61))
    text = sheet()
    for words in (
        f"3 due dates with nothing to pay, then 56 payments rising from {usd(first)} to {usd(first * 1.05**4)}",
        "Guarantee fee USD 1,500.00",
        "75% of the loan is guaranteed: State scheme",
        "No instalment is due from 1 Apr 2027 to 1 Jun 2027",
    ):
        assert words in text


def test_matching_another_bank(page, sheet):
    begin(page, amount="250k", term="60")
    line = add_part(page, "Another bank's offer", rate="6.1", fee="2%")
    theirs = apr_of(245_000, [level(250_000, 6.1, 60)] * 60)
    assert f"Their APR is {theirs:.2f}%" in line.answer.text()
    assert float(page.quote.rival.total_cost) == pytest.approx(60 * level(250_000, 6.1, 60) - 245_000, abs=0.1)
    open_tab(page.tabs, "Options")
    tab = page.tabs.tab(OptionsTab)
    finish(tab)
    assert tab.offers.rows.text(2, 2) == f"{theirs:.2f}%"
    next(button for button in tab.findChildren(type(page.bar.pdf)) if "Charge" in button.accessibleName()).click()
    rate = float(page.quote.offer.rate)
    assert (
        apr_of(247_500, [level(250_000, rate, 60)] * 60)
        <= theirs
        < apr_of(247_500, [level(250_000, rate + 0.01, 60)] * 60)
    )
    assert "6.10%" not in sheet()


@pytest.mark.parametrize(("value", "amount"), [("60k", int(900 / level(1, 7, 60))), ("38k", 41_800)])
def test_what_900_a_month_borrows(page, sheet, value, amount):
    begin(page, product="Vehicle loan", sector="Households", term="60", collateral_value=value, rate="7")
    press(page, "Work back from a payment")
    enter(page.form.payment, "900")
    press(page, "Amount")
    assert ("the most that the security allows" in page.form.held.text()) == (amount == 41_800)
    assert re.search(f"(59|60) payments of {usd(level(amount, 7, 60))}", sheet())


def test_paying_extra_and_settling(page, sheet):
    begin(page, amount="200k", term="240", rate="5", grade="A1", start=START)
    whole = page.quote.offer.schedule.total_interest
    extra = add_part(page, "Extra payment", amount="25k", number="2y")
    assert (
        f"saves {whole - Decimal('85561.90'):,} of interest, and ends the loan 42 payments sooner"
        in extra.answer.text()
    )
    add_part(page, "Early repayment fee", percents="3, 2, 1")
    settle = add_part(page, "Cost to settle early", day="16 Apr 2029")
    owed = 162_103.30
    cost = owed + round(owed * 0.05 * 15 / 360, 2) + round(owed * 0.01, 2)
    assert settle.answer.text() == f"That costs {cost:,.2f}."
    text = sheet()
    assert figure(text, "Total cost of credit") == 85_561.90 + 2_000 + 500
    assert "240 months (20 years) without the extra" in text
    assert all(
        words in text for words in (f"{usd(cost)} on 16 Apr 2029", "a last one of USD 539.63", "fee of USD 500.00")
    )


@pytest.mark.parametrize(
    ("title", "typed", "cause"),
    [
        ("Later draw", {"day": "1 Mar 2040", "amount": "10k"}, "before the last payment"),
        ("Later draw", {"day": "1 Jun 2027", "amount": "300k"}, "more than the amount"),
        ("Later draw", {"day": "soon", "amount": "10k"}, "Type a date"),
        ("Payment holiday", {"first": "1", "last": "60"}, "whole term"),
        ("Later rate", {"number": "61", "rate": "9"}, "payment 60, the last"),
        ("Due on working days", {"country": "XX"}, "No working days"),
        ("Seasonal payments", {"months": "harvest"}, "by name or number"),
    ],
)
def test_a_bad_part_is_marked_in_place_and_survives_a_restart(start_window, title, typed, cause):
    window = start_window()
    page = window.open_page("Quote")
    begin(page, amount="250k", term="60", start=START)
    add_part(page, "Later draw", day="1 Apr 2027", amount="5k")
    add_part(page, title, **typed)
    window.close()
    page = start_window().open_page("Quote")
    good, bad = page.form.parts.lines
    assert (page.quote, cause in visible_text(bad), cause in visible_text(good)) == (None, True, False)
    assert typed.items() <= bad.typed().items()
    press(bad, "Remove")
    assert page.quote.offer.terms.opening_balance == 245_000


def test_parts_that_clash_are_both_named(page):
    add_part(page, "Later rate", number="13", rate="9")
    assert add_part(page, "Flat rate").error.text() == "A flat rate and a rate change cannot go together."


def test_a_plain_loan_shows_only_add_and_a_product_brings_its_own_parts(page):
    parts = page.form.parts
    assert (parts.isVisible(), parts.add_button.isVisible()) == (False, True)
    fill(page.form.fields, product="Commercial mortgage", collateral_value="500k")
    add_part(page, "Payment holiday", first="1", last="2")
    assert [line.words.text() for line in parts.lines] == ["Valuation: 2,500, third party", "Holiday: payments 1 to 2"]
    fill(page.form.fields, product="Business credit line")
    (holiday,) = parts.lines
    assert holiday.error.text() == "A credit line and a payment holiday cannot go together."
    parts.menu.aboutToShow.emit()
    assert "Later draw" not in [action.text() for action in parts.menu.actions()]


def test_parts_reach_compare_excel_and_the_internal_sheet_but_a_grade_never_the_customer(page, user, tmp_path):
    begin(page, amount="100k", term="36", rate="7")
    open_tab(page.tabs, "Compare")
    press(page, "Add this version")
    add_part(page, "Later rate", number="13", basis="The opening rate plus", rate="1")
    add_part(page, "Charge or insurance", name="=Review", size="120", due="Once a year", is_third_party="The bank")
    add_part(page, "Guarantee", guarantor="Anyone graded Aa2", share="50")
    press(page, "Add this version")
    user.paths = [tmp_path / "s.xlsx"]
    press(page, "Excel…")
    book = openpyxl.load_workbook(tmp_path / "s.xlsx")
    rows = list(book["Schedule"].values)
    assert (rows[0][2], rows[12][2], rows[13][2], rows[12][6], rows[13][6]) == ("Rate, %", 7, 8, 120, 0)
    assert "Aa2" not in str([list(sheet.values) for sheet in book])
    page.bar.sheet_choice.setCurrentText("Internal sheet")
    assert "Average rate" in printed(page, user, tmp_path)[0]
    press(page, "Customer view")
    compared = str(page.tabs.tab(CompareTab).table.rows.report.shown_rows(page.form._workspace.style))
    assert "From payment 13: opening rate + 1" in compared
    assert "Aa2" not in compared + visible_text(page)
