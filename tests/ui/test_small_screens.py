"""Every page and tab fits a laptop, and the desk's fit one at 150%."""

import os
from datetime import date, timedelta

import pytest
from PySide6.QtPrintSupport import QPrintPreviewDialog
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractScrollArea, QApplication, QDialog, QPushButton, QScrollArea, QToolBar

from services.desk.saved import approval, erasing
from services.policy.signing import publish
from tests.ui.desk_work import add_part, begin, printed
from tests.ui.driving import LAPTOP, fill, open_tab, open_tool, press
from tests.ui.exploring import discard, settle
from ui.app import open_window
from ui.desk.deal_bar import DealBar
from ui.office.policy.page import InstallDialog
from ui.pages import ANALYSTS_PAGES
from ui.widgets.fields import Entry

SCALED = (910, 480)


def sized(window, size):
    window.showNormal()
    window.resize(*size)
    laid_out(window)
    assert window.size().toTuple() == size


def laid_out(window):
    settle(window)
    for _ in range(4):
        QApplication.processEvents()


def sideways(window, name, kind=QAbstractScrollArea):
    laid_out(window)
    if folder := os.environ.get("RATEDESK_PICTURES"):
        window.grab().save(f"{folder}/{window.width()} {name}.png")
    areas = [area for area in window.findChildren(kind) if area.isVisible()]
    return [(name, type(area).__name__, over) for area in areas if (over := area.horizontalScrollBar().maximum())]


def in_view(widget):
    return widget.visibleRegion().boundingRect() == widget.rect()


def test_the_window_opens_within_the_screen(qapp):
    window = open_window(qapp)
    laid_out(window)
    assert window.screen().availableGeometry().width() < 1366
    assert window.isMaximized()
    assert window.screen().availableGeometry().contains(window.geometry())
    assert in_view(window.statusBar())
    discard(window)


def test_a_message_stays_with_its_page(window):
    window.workspace.said.emit("Saved.")
    window.open_page("Saved quotes")
    assert window.statusBar().currentMessage() == ""


@pytest.mark.parametrize("size", [LAPTOP, SCALED])
def test_the_desk_fits(window, page, size):
    sized(window, size)
    begin(
        page, name="Harbour Bakery and Confectionery Holdings Limited", amount="1250000", term="60", deposits="900000"
    )
    add_part(page, "Payment holiday", first="2", last="3")
    press(page, "Save")
    faults = []
    for state, typed in {"works": {}, "referred": {"rate": "2", "deposits": "10000"}}.items():
        fill(page.form.fields, **typed)
        for title in ("Schedule", "Profit", "Rate", "Rating", "Options", "Compare"):
            open_tab(page.tabs, title)
            faults += sideways(window, f"{state} {title}")
            top = page.headline
            wanted = (top.rate, top.payment, top.floor, top.verdict, page.bar.print)
            faults += [(state, title, place) for place, widget in enumerate(wanted) if not in_view(widget)]
    window.open_page("Saved quotes")
    assert faults + sideways(window, "Saved quotes") == []


def dialog_faults(window, dialog, name):
    """Closes it."""
    faults = sideways(dialog, name)
    if dialog.size().boundedTo(window.size()) != dialog.size():
        faults.append((name, dialog.size().toTuple()))
    faults += cut_off(dialog)
    dialog.reject()
    return faults


def cut_off(parent):
    buttons = [each for each in parent.findChildren(QPushButton) if each.isVisible()]
    return [each.text() for each in buttons if not in_view(each) or each.width() < each.minimumSizeHint().width()]


def test_a_deal_fits_from_offer_to_erasing(window, page, policy, user, tmp_path, monkeypatch):
    sized(window, SCALED)
    window.workspace.use(policy.changed(retention=12))
    begin(page, name="Harbour Bakery and Confectionery Holdings Limited", amount="1250k", term="60", deposits="50k")
    for term in ("36", "48", "72", "60"):
        fill(page.form.fields, term=term)
        press(open_tab(page.tabs, "Compare"), "Add this version")
    faults = sideways(window, "Compare of four")
    printed(page, user, tmp_path)
    press(page, "Another loan")
    fill(page.form.fields, product="Business credit line", amount="80k", term="12")
    fill(page.form.fields, rate=f"{page.quote.rates.floor - 0.3:.2f}", exception_reason="A rival has offered less")
    printed(page, user, tmp_path)
    asked = page.quote.reference

    def look_at(preview):
        preview.show()
        laid_out(preview)
        bar = preview.findChild(QToolBar)
        faults.extend(each.text() for each in bar.actions() if not bar.widgetForAction(each).isVisible())
        faults.extend(dialog_faults(window, preview, "Preview"))

    monkeypatch.setattr(QPrintPreviewDialog, "exec", look_at)
    page.bar.print.click()
    fill(page.form.fields, amount="90k", name="Harbour Bakery and Confectionery Holdings")
    open_tab(page.tabs, "Deal")
    faults += sideways(window, "Deal") + cut_off(page.findChild(DealBar))
    assert sum(each.isVisible() for each in page.findChild(DealBar).findChildren(QPushButton)) == 3

    saved = window.open_page("Saved quotes")
    fill({"search": saved.search}, search="credit line")
    assert len(saved.history.rows.report) > 1
    fill({"search": saved.search}, search="")
    saved.table.selectRow([each.id for each in saved.found].index(asked))
    faults += sideways(window, "Saved deal") + cut_off(saved)
    for caption in ("Record approval…", "Not taken up"):
        press(saved, caption)
        faults += dialog_faults(window, saved.dialog, caption)
    approval.write_request(asked, tmp_path / "a.rdrequest", date.today())
    saved.files.open_request(tmp_path / "a.rdrequest")
    faults += dialog_faults(window, saved.files.dialog, "Request")
    due = erasing.due(window.workspace.policy, date.today() + timedelta(days=800))
    monkeypatch.setattr(erasing, "due", lambda *_: due)
    window.workspace.quotes_changed.emit()
    press(saved, "Due for erasing: 1…")
    assert faults + dialog_faults(window, saved.files.dialog, "Erase") == []


def test_the_rating_dialog_fits(window, page):
    sized(window, SCALED)
    press(page, "Rate…")
    (dialog,) = [each for each in window.findChildren(QDialog) if each.isVisible()]
    assert sideways(dialog, "Rating dialog") == []
    assert dialog.size().boundedTo(window.size()) == dialog.size()
    assert [in_view(each) for each in dialog.findChildren(QPushButton) if each.text() == "Done"] == [True]


def test_the_install_dialog_fits(window, tmp_path):
    sized(window, SCALED)
    sent = publish(window.workspace.policy.changed(name="Sent"), "Pricing team", tmp_path / "sent.json", date.today())
    dialog = InstallDialog(window, window.workspace, sent, "Install")
    dialog.show()
    assert sideways(dialog, "Install dialog") == []
    assert dialog.size().boundedTo(window.size()) == dialog.size()
    dialog.reject()


@pytest.mark.parametrize("name", ANALYSTS_PAGES)
def test_head_office_fits(window, name):
    sized(window, LAPTOP)
    page, faults = window.open_page(name), []
    for place in range(page.tabs.count()):
        page.tabs.setCurrentIndex(place)
        faults += sideways(window, f"{name} {place}", QScrollArea)
    assert faults == []


def test_every_section_of_the_policy_editor_fits(window):
    sized(window, LAPTOP)
    page, faults = window.open_page("Policy"), []
    open_tab(page.tabs, "Edit and publish")
    for place in range(page.draft.list.count()):
        page.draft.list.setCurrentRow(place)
        faults += sideways(window, f"Policy {place}")
    assert faults == []


def after_scrolling(window):
    QTest.qWait(60)
    laid_out(window)


def scroll_form(page, to_end):
    area = next(area for area in page.findChildren(QScrollArea) if area.isAncestorOf(page.form))
    area.verticalScrollBar().setValue(area.verticalScrollBar().maximum() if to_end else 0)


def test_a_missing_reason_comes_into_view(window, page):
    sized(window, SCALED)
    begin(page, amount="250k", term="60", rate="4")
    reason = page.form.fields["exception_reason"]
    laid_out(window)
    assert not in_view(reason)
    press(page, "PDF…")
    after_scrolling(window)
    assert reason.error.text() and in_view(reason)


def test_a_fault_is_seen_where_it_is_typed_and_named_from_elsewhere(window, page):
    sized(window, SCALED)
    begin(page, amount="250k", term="60")
    press(page, "More terms")
    balloon, name = page.form.fields["balloon"], page.form.fields["name"]
    balloon.setFocus()
    fill(page.form.fields, balloon="half")
    after_scrolling(window)
    assert balloon.error.text() and in_view(balloon)
    scroll_form(page, to_end=False)
    name.setFocus()
    fill(page.form.fields, name="Harbour Bakery Ltd")
    after_scrolling(window)
    assert in_view(name) and not in_view(balloon)
    assert page.headline.verdict.text() == "Correct “Balloon” to see the price."
    line = add_part(page, "Payment holiday", first="soon", last="3")
    after_scrolling(window)
    assert in_view(line.fields["first"])
    assert page.headline.verdict.text() == "Correct “Balloon” and “Payment holiday” to see the price."


def test_a_tool_scrolls_to_its_first_fault(window):
    sized(window, SCALED)
    tool = open_tool(window, "Optimise", "Pipeline")
    press(tool, "More settings")
    tool.fields["file"].take_sample()
    last = [field for field in tool.fields.values() if isinstance(field, Entry)][-1]
    last.put("many")
    laid_out(window)
    assert not in_view(last)
    tool.run()
    after_scrolling(window)
    assert last.error.text() and in_view(last)
