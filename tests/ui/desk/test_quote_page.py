import re

import openpyxl
import pytest
from pypdf import PdfReader
from PySide6.QtCore import QLocale, Qt, QTimer
from PySide6.QtPrintSupport import QPrintPreviewDialog, QPrintPreviewWidget
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.support import pdf_pages
from tests.ui.desk_work import begin
from tests.ui.driving import enter, fill, open_tab, press, visible_text
from ui.desk.profit_tab import ProfitTab
from ui.desk.schedule_tab import ScheduleTab

INTERNAL = re.compile(
    r"floor|hurdle|raroc|clv|grade|profit|capital|default|expected|take-up|recommended|Ba1", re.IGNORECASE
)


def test_it_opens_on_a_priced_example_that_fits_a_small_screen(window, page):
    assert page.headline.verdict.text().startswith("Within pricing policy")
    assert "Sample policy" in visible_text(window)
    assert page.minimumSizeHint().width() <= 1100
    assert page.minimumSizeHint().height() <= 650


def test_the_answer_follows_the_typing(page):
    fill(page.form.fields, amount="20k", term="4y", rate="8%", fee="400")
    assert (page.headline.payment.figure.text(), page.headline.apr.figure.text()) == ("488.26", "9.05%")
    assert page.tabs.tab(ScheduleTab).table.rows.text(47, 2) == "488.19"
    open_tab(page.tabs, "Profit")
    assert page.tabs.tab(ProfitTab).rate.figures[-1] == "8.00%"
    *steps, total = page.tabs.tab(ProfitTab).value.steps
    assert sum(step.value for step in steps if not step.is_total) == pytest.approx(total.value)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("amount", "0", "above 0"),
        ("amount", "abc", "such as"),
        ("term", "", "needed"),
        ("fee", "1.5", "1.5% for a share"),
        ("first_payment", "2001-01-01", "after the start"),
    ],
)
def test_a_bad_field_is_marked_and_nothing_stale_can_be_printed(page, name, text, cause):
    field = page.form.fields[name]
    enter(field, text)
    assert cause in field.error.text()
    assert field.error.isVisible()
    assert field.typed() == text
    assert page.quote is None
    assert not re.search(r"\d", page.headline.rate.figure.text())
    assert not any(widget.isEnabled() for widget in (page.bar.print, page.bar.pdf, page.bar.excel))
    assert not page.tabs.tab(ScheduleTab).isVisible()


def test_a_real_loan_prints_the_lenders_payment(page, user, tmp_path):
    """A Lending Club loan of 2018, whose instalment was 167.54."""
    begin(
        page,
        product="Personal loan",
        amount="5000",
        term="36",
        rate="12.61",
        rounding="Always up",
        name="Ærø <b>Жук</b> & Σ",
    )
    user.paths = [tmp_path / "q.pdf"]
    press(page, "PDF…")
    first, second = pdf_pages(tmp_path / "q.pdf")
    for words in (
        "167.54",
        "12.61%",
        "Ærø <b>Жук</b> & Σ",
        "Indicative, subject to credit approval",
        "Sample policy",
        "Page 1 of 2",
    ):
        assert words in first
    assert "1,031.11" in second
    assert not INTERNAL.search(first + second + str(PdfReader(tmp_path / "q.pdf").metadata))


def test_a_long_schedule_repeats_its_headings_and_the_internal_sheet_explains(page, user, tmp_path):
    fill(page.form.fields, product="Mortgage", term="30y", collateral_value="400k")
    page.bar.sheet_choice.setCurrentText("Internal sheet")
    user.paths = [tmp_path / "no" / "folder.pdf", tmp_path / "i.pdf"]
    press(page, "PDF…")
    assert "does not exist" in user.told[0]
    pages = pdf_pages(tmp_path / "i.pdf")
    assert all(words in pages[0] for words in ("Floor", "Expected loss", page.quote.policy.fingerprint))
    assert all("Principal" in text and f"of {len(pages)}" in text for text in pages[2:])
    assert all(f"{row.balance:,}" in " ".join(pages) for row in page.quote.offer.schedule.rows)


def test_the_preview_shows_the_pages(page):
    counts = []

    def look():
        dialog = page.findChild(QPrintPreviewDialog)
        counts.append(dialog.findChild(QPrintPreviewWidget).pageCount())
        dialog.reject()

    QTimer.singleShot(0, look)
    page.bar.print.click()
    assert counts == [3]


def test_the_schedule_goes_to_excel_and_the_clipboard(page, user, tmp_path):
    fill(page.form.fields, amount="20000", term="48", rate="8")
    user.paths = [tmp_path / "schedule"]
    press(page, "Excel…")
    rows = list(openpyxl.load_workbook(tmp_path / "schedule.xlsx")["Schedule"].values)
    assert (rows[1][2], rows[49][4]) == (488.26, 20_000)
    page.tabs.tab(ScheduleTab).table.copy()
    assert QApplication.clipboard().text().splitlines()[1].split("\t")[2] == "488.26"


def test_a_declined_loan_prints_no_offer(page):
    fill(page.form.fields, grade="Caa2")
    assert "cut-off" in page.headline.verdict.text()
    assert page.headline.rate.figure.text() == "No offer"
    assert not page.bar.print.isEnabled()


def test_an_approval_holds_only_for_the_terms_approved(page):
    fill(page.form.fields, rate="6")
    assert page.quote.is_pending
    fill(page.form.fields, exception_reason="Matching a rival", approver="Branch manager")
    assert not page.quote.is_pending
    fill(page.form.fields, rate="5.9")
    assert page.quote.is_pending


@pytest.mark.parametrize("rate", ["", "5"])
def test_the_customer_view_shows_nothing_internal(page, rate):
    fill(page.form.fields, rate=rate)
    open_tab(page.tabs, "Profit")
    press(page, "More terms")
    press(page, "Customer view")
    for place in range(page.tabs.count()):
        if page.tabs.isTabVisible(place):
            page.tabs.setCurrentIndex(place)
            assert not INTERNAL.findall(visible_text(page, tooltips=True))
    assert len(page.tabs.tab(ScheduleTab).chart.shown.traces) == 1


def test_working_back_from_a_payment(page):
    fill(page.form.fields, amount="20000", term="48")
    press(page, "Work back from a payment")
    enter(page.form.payment, "488.26")
    page.form.solve_buttons["rate"].click()
    assert page.form.fields["rate"].typed() == "8"


def test_another_product_keeps_what_was_typed(page):
    fill(page.form.fields, amount="41000", product="Personal loan")
    assert (page.quote.request.amount, page.quote.request.term) == (41_000, 60)


def test_tab_walks_down_the_form(page):
    page.form.fields["name"].setFocus()
    seen = []
    for _ in range(6):
        QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Tab)
        seen.append(QApplication.focusWidget().accessibleName())
    assert seen == ["Sector", "Grade", "", "Channel", "Add a part to the loan", "Product"]  # the third: Rate…


def test_a_decimal_comma_locale(start_window):
    QLocale.setDefault(QLocale("de_DE"))
    try:
        page = start_window().open_page("Quote")
        fill(page.form.fields, amount="20.000,00", term="48", rate="8,0", start="03.04.2027")
    finally:
        QLocale.setDefault(QLocale.system())
    assert page.headline.payment.figure.text() == "488,26"
    assert page.quote.offer.terms.start.month == 4
