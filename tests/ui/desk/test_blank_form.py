"""Nothing about the customer is invented, nothing typed is misread, and nothing chosen is changed."""

from decimal import Decimal

import pytest

from tests.ui.desk_work import begin, printed
from tests.ui.driving import fill, open_tab, press, visible_text


def test_from_a_blank_form_to_a_right_sheet(page, user, tmp_path):
    press(page, "New")
    assert page.quote is None
    assert page.headline.verdict.text() == "Still needed: sector, grade, amount and term."
    assert not any(field.error.text() for field in page.form.fields.values())
    fill(page.form.fields, name="Dale Joinery", sector="Retail", grade="Baa2", amount="20k")
    assert page.headline.verdict.text() == "Still needed: term."
    fill(page.form.fields, term="4y", rate="8", fee="400")
    first, *schedule = printed(page, user, tmp_path)
    for words in ("Dale Joinery", "47 payments of USD 488.26, then a last one of USD 488.19", "9.05%", "Security None"):
        assert words in first
    assert "23,436.41" in schedule[-1]


@pytest.mark.parametrize("product", ["Vehicle loan", "Mortgage"])
def test_a_product_brings_no_figure(page, product):
    fill(page.form.fields, product=product)
    assert (page.quote, page.headline.verdict.text()) == (None, "Still needed: collateral’s value.")
    press(page, "New")
    fill(page.form.fields, product=product)
    assert [page.form.fields[name].typed() for name in ("amount", "term", "collateral_value")] == ["", "", ""]


def test_the_example_is_labelled_and_a_real_borrower_inherits_none_of_it(start_window):
    window = start_window()
    page = window.open_page("Quote")
    assert "This is an example" in visible_text(page)
    fill(page.form.fields, amount="80k")
    window.close()
    window = start_window()
    page = window.open_page("Quote")
    assert "This is an example" in visible_text(page)
    fill(page.form.fields, name="Dale Joinery")
    assert "example" not in visible_text(page)
    assert (page.headline.verdict.text(), page.form.fields["amount"].typed()) == (
        "Still needed: sector, grade and term.",
        "80k",
    )
    window.close()
    window = start_window()
    assert window.open_page("Quote").headline.verdict.text() == "Still needed: sector, grade and term."
    press(window.open_page("Quote"), "New")
    window.close()
    assert start_window().open_page("Quote").form.fields["name"].typed() == ""


def test_a_sector_left_open_is_pointed_out_to_the_officer_alone(page, user, tmp_path, cli):
    begin(page, sector="Not given", amount="50k", term="60")
    assert "assume Services" in page.headline.warnings.text()
    assert "Services" not in " ".join(printed(page, user, tmp_path))
    line = "quote --amount 50000 --term 60 --grade Ba1"
    assert "assume Services" in cli.json(line)["warnings"][0]
    assert cli.json(f"{line} --sector Retail")["warnings"] == []


def test_a_spread_stands_beside_its_own_rate(page):
    begin(page, product="Business credit line", amount="150k", term="24", rate="7.75")
    assert page.headline.rate.caption.text() == f"index + 3.90; recommended {page.quote.rates.recommended}%"
    fill(page.form.fields, deposits="50k")
    open_tab(page.tabs, "Profit")
    assert "IRR of CLV" not in visible_text(page)
    press(page, "More figures")
    assert "First-year return, loan alone" in visible_text(page)


@pytest.mark.parametrize(
    ("text", "fee"), [("1.25", None), ("1.00", None), ("10", None), ("1.25%", 250), ("USD 1.25", 1.25), ("$2", 2)]
)
def test_a_fee_that_could_be_a_share_is_asked_about(page, text, fee):
    fill(page.form.fields, amount="20k", fee=text)
    if fee is None:
        assert page.form.fields["fee"].error.text() == f"Type {text}% for a share, or USD {text} for a sum."
    else:
        page.form.put_quote(page.quote)
        assert page.quote.offer.fee == Decimal(str(fee))


@pytest.mark.parametrize(
    ("text", "rate"),
    [("+0.75", "4.6"), ("index + 2 1/2", "6.35"), ("-0.1", "3.75"), ("6 1/8", "6.125"), ("6⅜%", "6.375"), ("7", "7")],
)
def test_spreads_and_eighths(page, text, rate):
    fill(page.form.fields, floating="Floating: Sample base rate", rate=text)
    asked = page.quote.request
    page.form.put_quote(page.quote)
    assert (page.quote.offer.rate, page.quote.request) == (Decimal(rate), asked)


def test_a_spread_needs_an_index_and_a_bound_is_a_whole_rate(page):
    fill(page.form.fields, rate="+0.75")
    assert "Make the rate floating" in page.form.fields["rate"].error.text()
    fill(page.form.fields, floating="Floating: Sample base rate", rate_cap="+5")
    assert "whole rate" in page.form.fields["rate_cap"].error.text()


def test_another_product_keeps_the_conventions_that_were_chosen(start_window):
    window = start_window()
    page = window.open_page("Quote")
    begin(
        page, amount="30k", term="36", day_count="Actual/360", frequency="Quarterly", fee_treatment="Added to the loan"
    )
    window.close()
    window = start_window()
    page = window.open_page("Quote")
    fill(page.form.fields, product="Business credit line")
    offer = page.quote.offer
    assert (offer.terms.day_count, offer.terms.frequency, offer.fee_treatment) == (
        "actual/360",
        "quarterly",
        "financed",
    )
    assert offer.floating is not None  # which nobody chose, so it follows the product
    assert "Day count" in window.statusBar().currentMessage()
    begin(page, amount="30k", term="36")
    assert (page.quote.offer.terms.day_count, page.quote.offer.floating) == ("30/360", None)


def test_the_command_line_reads_a_rate_and_a_fee_as_the_window_does(cli):
    line = "quote --amount 50000 --term 24 --grade Ba1 --sector Retail"
    rates = ("--floating --rate +0.75", "--rate '6 1/8'", "--rate +7")
    assert [cli.json(f"{line} {rate}")["rate"] for rate in rates] == [4.6, 6.125, 7]
    assert cli.json(f"{line} --fee 1.25")["warnings"] == [
        "The upfront fee is taken as USD 1.25. For a share, write 1.25%."
    ]
