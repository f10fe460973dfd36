"""Printing through the real preview dialog, to a printer that writes a file."""

from datetime import date

import pytest
from pypdf import PdfReader
from PySide6 import QtPrintSupport
from PySide6.QtCore import QMarginsF, QPointF, QTimer
from PySide6.QtGui import QPageLayout, QPageSize, QPainter, QTransform
from PySide6.QtPrintSupport import QPrinter, QPrintPreviewDialog, QPrintPreviewWidget
from PySide6.QtWidgets import QApplication

from services.desk.saved.search import search
from tests.support import pdf_pages
from tests.ui.desk_work import begin

LETTER = QPageLayout(
    QPageSize(QPageSize.PageSizeId.Letter),
    QPageLayout.Orientation.Portrait,
    QMarginsF(4, 4, 4, 4),
    QPageLayout.Unit.Millimeter,
)


@pytest.fixture
def paper(tmp_path):
    return tmp_path / "paper.pdf"


@pytest.fixture
def print_quote(page, paper):
    """Does what the dialog's Print button does once a printer is chosen. Returns the saved quotes' statuses."""
    begin(page, amount="250k", name="Harbour Bakery", term="120")

    def printing(choose=lambda printer: None, *, prints=True):
        def in_the_dialog():
            dialog = page.findChild(QPrintPreviewDialog)
            try:
                dialog.findChild(QPrintPreviewWidget).updatePreview()
                dialog.printer().setOutputFileName(str(paper))
                choose(dialog.printer())
                if prints:
                    dialog.findChild(QPrintPreviewWidget).print_()
            finally:
                dialog.accept()

        QApplication.processEvents()
        QTimer.singleShot(0, in_the_dialog)
        page.bar.print_asked.emit()
        return [quote.status for quote in search(date.today())]

    return printing


def use_printer(monkeypatch, **behaviour):
    monkeypatch.setattr(QtPrintSupport, "QPrinter", type("Printer", (QPrinter,), behaviour))


def test_a_printed_quote_is_offered(print_quote, paper, user):
    assert (print_quote(), user.told) == (["offered"], [])
    assert "Harbour Bakery" in pdf_pages(paper)[0]


def test_a_preview_alone_is_not_an_offer(print_quote, paper, user):
    assert (print_quote(prints=False), user.told, paper.exists()) == ([], [], False)


def test_a_printer_that_does_not_start(print_quote, tmp_path, user):
    assert print_quote(lambda printer: printer.setOutputFileName(str(tmp_path / "gone" / "p.pdf"))) == []
    assert ["could not be started" in words for words in user.told] == [True]


@pytest.mark.parametrize(
    "behaviour",
    [
        {"newPage": lambda _: False},
        {"printerState": lambda _: QPrinter.PrinterState.Error},
        {"printerState": lambda _: QPrinter.PrinterState.Aborted},
    ],
)
def test_a_printer_that_stops(behaviour, print_quote, monkeypatch, user):
    use_printer(monkeypatch, **behaviour)
    assert print_quote() == []
    assert ["printer stopped" in words for words in user.told] == [True]


def test_a_job_that_cannot_be_finished(print_quote, monkeypatch, user):
    class Unfinished(QPainter):
        def end(self):
            super().end()
            return False

    assert print_quote(lambda _: monkeypatch.setattr("ui.printing.QPainter", Unfinished)) == []
    assert ["printer stopped" in words for words in user.told] == [True]


def test_a_range_past_the_end_spools_nothing(print_quote, paper, user):
    assert (print_quote(lambda printer: printer.setFromTo(40, 41)), paper.exists()) == ([], False)
    assert ["Nothing was printed" in words and "page 40" in words for words in user.told] == [True]


def test_a_range_partly_past_the_end_prints_what_there_is(print_quote, paper):
    assert print_quote(lambda printer: printer.setFromTo(2, 40)) == ["offered"]
    pages = pdf_pages(paper)
    assert f"Page 2 of {len(pages) + 1}" in pages[0]


def blank_edges_mm(path):
    """Left, top, right and bottom, from where the first page's lines are drawn and its text is set."""
    first, points = PdfReader(path).pages[0], []

    def place(x, y, matrix):
        points.append(QTransform(*map(float, matrix)).map(QPointF(float(x), float(y))))

    first.extract_text(
        visitor_operand_before=lambda name, at, matrix, _: place(*at, matrix) if name in (b"m", b"l") else None,
        visitor_text=lambda text, matrix, at, *_: place(*at[4:], matrix) if text.strip() else None,
    )
    assert (first.mediabox.width, first.mediabox.height) == (612, 792)
    across, up = [point.x() for point in points], [point.y() for point in points]
    return [edge * 25.4 / 72 for edge in (min(across), 792 - max(up), 612 - max(across), min(up))]


@pytest.mark.parametrize("is_chosen_in_the_dialog", [False, True])
def test_the_margins_are_kept_on_a_printer_with_other_paper(is_chosen_in_the_dialog, print_quote, paper, monkeypatch):
    def take_letter(printer, *_):
        QPrinter.setPageLayout(printer, LETTER)
        return False

    if is_chosen_in_the_dialog:
        assert print_quote(take_letter) == ["offered"]
    else:
        use_printer(monkeypatch, setPageLayout=take_letter)
        assert print_quote() == ["offered"]
    left, top, right, bottom = blank_edges_mm(paper)
    assert (left, right, bottom) == pytest.approx((18, 18, 12), abs=1)
    assert 14.5 < top < 20
