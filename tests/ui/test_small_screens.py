"""Every page and tab fits a laptop, and the desk's fit one at 150%."""

import os
from datetime import date

import pytest
from PySide6.QtWidgets import QAbstractScrollArea, QApplication, QDialog, QPushButton, QScrollArea

from services.policy.signing import publish
from tests.ui.desk_work import add_part, begin
from tests.ui.driving import fill, open_tab, press
from tests.ui.exploring import discard, settle
from ui.app import open_window
from ui.office.policy.page import InstallDialog
from ui.pages import ANALYSTS_PAGES

LAPTOP, SCALED = (1280, 680), (910, 480)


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
