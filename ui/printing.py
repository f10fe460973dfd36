"""Puts a sheet on pages. Preview, paper and PDF all go through `paint`."""

import ctypes
import os
import sys
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QBuffer, QIODevice, QMargins, QMarginsF, QRectF, QSize, QSizeF, Qt, QUrl
from PySide6.QtGui import (
    QAbstractTextDocumentLayout,
    QColor,
    QFont,
    QFontMetrics,
    QGuiApplication,
    QImage,
    QPagedPaintDevice,
    QPageLayout,
    QPageSize,
    QPaintEngine,
    QPainter,
    QPalette,
    QPdfWriter,
    QResizeEvent,
    QTextDocument,
)
from PySide6.QtWidgets import QTextEdit, QToolBar, QWidget

from domain.errors import InputError
from services.language.words import counted
from services.reports.sheet import Sheet
from services.system.files import write_bytes
from ui.theme import colours, product_font
from ui.widgets.dialogs import PDF, confirm, save_as, tell

if TYPE_CHECKING:
    from PySide6.QtPrintSupport import QPrinter

_DPI = 96  # layout at a printer's own resolution takes over twice as long
_FOOTER_HEIGHT = 26
_MARGINS_MM = QMarginsF(18, 15, 18, 12)
_PIXELS_PER_MM = _DPI / 25.4
_FIRST_CUPS_ERROR = 0x400  # IPP's statuses under this are successes
_STOPPED = "The printer stopped before the sheet was finished. Check it, or save a PDF instead."


class _Document(QTextDocument):
    def __init__(self, images: Mapping[str, bytes]) -> None:
        super().__init__()
        self._images = images

    def loadResource(self, kind: int, name: QUrl | str) -> QImage:
        """Only the sheet's own pictures: no markup can make it open a file."""
        return QImage.fromData(self._images.get(QUrl(name).toString(), b""))


class _SheetView(QTextEdit):
    def resizeEvent(self, event: QResizeEvent) -> None:
        """A table of full width comes out a pixel wider than its text, which would bring a scroll bar."""
        self.setLineWrapColumnOrWidth(self.viewport().width() - 2)
        super().resizeEvent(event)


def sheet_view(sheet: Sheet) -> QTextEdit:
    """The sheet for reading on screen, on white as on paper."""
    view, document = _SheetView(readOnly=True), _Document(sheet.images)
    document.setParent(view)
    document.setDefaultFont(_font())
    document.setDocumentMargin(16)
    document.setHtml(sheet.html)
    view.setDocument(document)
    view.setLineWrapMode(QTextEdit.LineWrapMode.FixedPixelWidth)
    view.setAccessibleName(sheet.title)
    view.setStyleSheet("QTextEdit { background: white; }")
    return view


def _page_layout(sheet: Sheet) -> QPageLayout:
    size = QPageSize.PageSizeId.A4 if sheet.letterhead.paper == "A4" else QPageSize.PageSizeId.Letter
    return QPageLayout(QPageSize(size), QPageLayout.Orientation.Portrait, _MARGINS_MM, QPageLayout.Unit.Millimeter)


def _writer(buffer: QBuffer, sheet: Sheet) -> QPdfWriter:
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setResolution(_DPI)
    writer.setPageLayout(_page_layout(sheet))
    writer.setTitle(sheet.title)
    writer.setCreator("RateDesk")
    return writer


def _font() -> QFont:
    font = product_font()
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return font


def _missing_margins(layout: QPageLayout) -> QMargins:
    """In pixels. A printer may refuse the sheet's layout, or be changed in the dialog, and so have only its own."""
    short = (_MARGINS_MM - layout.margins(QPageLayout.Unit.Millimeter)) * _PIXELS_PER_MM
    return QMargins(*(max(0, round(side)) for side in (short.left(), short.top(), short.right(), short.bottom())))


def _chosen_pages(device: QPagedPaintDevice, count: int) -> list[int]:
    ranges = device.pageRanges()
    chosen = [page for page in range(count) if ranges.isEmpty() or ranges.contains(page + 1)]
    if not chosen:
        raise InputError(
            f"Nothing was printed. The sheet has {counted(count, 'page')}, and the range asked for "
            f"starts at page {ranges.firstPage()}."
        )
    return chosen


def paint(sheet: Sheet, device: QPagedPaintDevice) -> None:
    """Draws the device's chosen pages, with footers. Raises InputError if the device stops."""
    scratch = QBuffer()
    ruler, document = _writer(scratch, sheet), _Document(sheet.images)
    inset = _missing_margins(device.pageLayout())
    area = device.pageLayout().paintRectPixels(_DPI).marginsRemoved(inset)
    body = QSizeF(area.width(), area.height() - _FOOTER_HEIGHT)
    document.documentLayout().setPaintDevice(ruler)
    document.setDefaultFont(_font())
    document.setDocumentMargin(0)
    document.setPageSize(body)
    document.setHtml(sheet.html)
    count = document.pageCount()
    chosen = _chosen_pages(device, count)
    painter = QPainter()
    if not painter.begin(device):
        raise InputError("The printer could not be started. Check it, or save a PDF instead.")
    try:
        painter.scale(device.logicalDpiX() / _DPI, device.logicalDpiY() / _DPI)
        painter.translate(inset.left(), inset.top())
        for page in chosen:
            if page != chosen[0] and not device.newPage():
                raise InputError(_STOPPED)
            _paint_page(painter, document, QRectF(0, page * body.height(), body.width(), body.height()))
            _paint_footer(
                painter,
                QRectF(0, body.height(), body.width(), _FOOTER_HEIGHT),
                sheet.footer,
                f"Page {page + 1} of {count}",
            )
    finally:
        is_finished = painter.end()
    if not is_finished:
        raise InputError(_STOPPED)


def _paint_page(painter: QPainter, document: QTextDocument, part: QRectF) -> None:
    context = QAbstractTextDocumentLayout.PaintContext()
    context.clip = part
    context.palette = QPalette(QColor("white"))
    painter.save()
    painter.translate(0, -part.top())
    painter.setClipRect(part)
    document.documentLayout().draw(painter, context)
    painter.restore()


def _paint_footer(painter: QPainter, strip: QRectF, words: str, number: str) -> None:
    font = _font()
    font.setPixelSize(9)
    painter.setFont(font)
    painter.setPen(QColor(colours(on_paper=True)["muted"]))
    painter.drawText(strip.adjusted(0, 0, -70, 0), Qt.AlignmentFlag.AlignBottom | Qt.TextFlag.TextWordWrap, words)
    painter.drawText(strip, Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignRight, number)


def font_warnings(sheet: Sheet) -> list[str]:
    """At most one sentence, naming characters that no font on this computer can print."""
    metrics = QFontMetrics(_font())
    signs = sorted(
        sign for sign in set(sheet.html) if not sign.isascii() and unicodedata.category(sign) not in ("Cf", "Zs", "Cc")
    )
    missing = [f"{sign} (U+{ord(sign):04X})" for sign in signs if not metrics.inFontUcs4(ord(sign))]
    return (
        [f"No font on this computer has {', '.join(missing[:8])}. Each will print as an empty box."] if missing else []
    )


def write_pdf(sheet: Sheet, path: Path) -> None:
    """Needs a running Qt application. The file is replaced whole or not at all."""
    buffer = QBuffer()
    paint(sheet, _writer(buffer, sheet))
    write_bytes(path, bytes(buffer.data().data()))


def write_pdf_headless(sheet: Sheet, path: Path) -> list[str]:
    """For the command line, which may have no display. Returns any warnings."""
    if QGuiApplication.instance() is None:
        QGuiApplication(["RateDesk", *([] if os.name == "nt" else ["-platform", "offscreen"])])
    write_pdf(sheet, path)
    return font_warnings(sheet)


def _accepts_font(parent: QWidget, sheet: Sheet) -> bool:
    return all(confirm(parent, warning, "Print anyway") for warning in font_warnings(sheet))


def save_pdf(parent: QWidget, sheet: Sheet, name: str) -> Path | None:
    """Asks where to save, suggesting `name`.pdf. None if the user backed out."""
    return (
        save_as(parent, f"{name}.pdf", PDF, lambda path: write_pdf(sheet, path))
        if _accepts_font(parent, sheet)
        else None
    )


def _refusal(printer: "QPrinter") -> str:
    """On Linux, Qt hands the job to CUPS and ignores the answer. The library that it loaded still has it."""
    if sys.platform != "linux" or printer.outputFormat() != printer.OutputFormat.NativeFormat:
        return ""
    try:
        cups = ctypes.CDLL("libcups.so.2")
    except OSError:
        return ""
    cups.cupsLastErrorString.restype = ctypes.c_char_p
    if cups.cupsLastError() < _FIRST_CUPS_ERROR:
        return ""
    cause = (cups.cupsLastErrorString() or b"").decode(errors="replace")
    return f"Nothing was printed. The print server said: {cause.rstrip('.')}. Check it, or save a PDF instead."


class _PrintJob:
    """What became of a sheet. The dialog cannot say: it is accepted whether or not anything came out."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self.is_printed, self.fault = sheet, False, ""

    def paint_on(self, printer: "QPrinter") -> None:
        is_preview = printer.paintEngine().type() == QPaintEngine.Type.Picture
        try:
            paint(self._sheet, printer)
        except InputError as error:
            self.fault = str(error)
            return
        if not is_preview:
            has_stopped = printer.printerState() in (printer.PrinterState.Error, printer.PrinterState.Aborted)
            self.fault = _STOPPED if has_stopped else _refusal(printer)
            self.is_printed = not self.fault


def preview(parent: QWidget, sheet: Sheet) -> bool:
    """True only if it was printed. A failure is told here."""
    from PySide6.QtPrintSupport import QPrinter, QPrintPreviewDialog  # noqa: PLC0415 - loads Qt's printing library

    if not _accepts_font(parent, sheet):
        return False
    printer, job = QPrinter(QPrinter.PrinterMode.HighResolution), _PrintJob(sheet)
    printer.setPageLayout(_page_layout(sheet))  # if refused, `paint` keeps the margins on the printer's own paper
    printer.setDocName(sheet.title)
    dialog = QPrintPreviewDialog(printer, parent)
    dialog.paintRequested.connect(job.paint_on)
    for bar in dialog.findChildren(QToolBar):
        bar.setIconSize(QSize(20, 20))  # or Print, which comes last, falls off the end
    dialog.resize(parent.window().size().boundedTo(QSize(900, 900)))
    dialog.exec()
    dialog.setParent(None)  # so that it goes with its printer
    if job.fault:
        tell(parent, job.fault)
    return job.is_printed
