"""Puts a sheet on pages. Preview, paper and PDF all go through `paint`."""

import os
import unicodedata
from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, QSizeF, Qt, QUrl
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
    QPainter,
    QPalette,
    QPdfWriter,
    QTextDocument,
)
from PySide6.QtWidgets import QWidget

from domain.errors import InputError
from services.files import write_bytes
from services.sheets import Sheet
from ui.theme import colours, product_font
from ui.widgets.dialogs import PDF, confirm, save_as

_DPI = 96  # layout at a printer's own resolution takes over twice as long
_FOOTER_HEIGHT = 26
_MARGINS_MM = QMarginsF(18, 15, 18, 12)


class _Document(QTextDocument):
    def __init__(self, images: Mapping[str, bytes]) -> None:
        super().__init__()
        self._images = images

    def loadResource(self, kind: int, name: QUrl | str) -> QImage:
        """Only the sheet's own pictures: no markup can make it open a file."""
        return QImage.fromData(self._images.get(QUrl(name).toString(), b""))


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


def paint(sheet: Sheet, device: QPagedPaintDevice) -> None:
    scratch = QBuffer()
    ruler, document = _writer(scratch, sheet), _Document(sheet.images)
    area = device.pageLayout().paintRectPixels(_DPI)
    body = QSizeF(area.width(), area.height() - _FOOTER_HEIGHT)
    document.documentLayout().setPaintDevice(ruler)
    document.setDefaultFont(_font())
    document.setDocumentMargin(0)
    document.setPageSize(body)
    document.setHtml(sheet.html)
    count = document.pageCount()
    chosen = [page for page in range(count) if device.pageRanges().isEmpty() or device.pageRanges().contains(page + 1)]
    painter = QPainter()
    if not painter.begin(device):
        raise InputError("The printer could not be started. Check it, or save a PDF instead.")
    with painter:
        painter.scale(device.logicalDpiX() / _DPI, device.logicalDpiY() / _DPI)
        for page in chosen:
            if page != chosen[0]:
                device.newPage()
            _paint_page(painter, document, QRectF(0, page * body.height(), body.width(), body.height()))
            _paint_footer(
                painter,
                QRectF(0, body.height(), body.width(), _FOOTER_HEIGHT),
                sheet.footer,
                f"Page {page + 1} of {count}",
            )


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
    metrics = QFontMetrics(_font())
    signs = sorted(
        sign for sign in set(sheet.html) if not sign.isascii() and unicodedata.category(sign) not in ("Cf", "Zs", "Cc")
    )
    missing = [f"{sign} (U+{ord(sign):04X})" for sign in signs if not metrics.inFontUcs4(ord(sign))]
    return (
        [f"No font on this computer has {', '.join(missing[:8])}. Each will print as an empty box."] if missing else []
    )


def write_pdf(sheet: Sheet, path: Path) -> None:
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
    return (
        save_as(parent, f"{name}.pdf", PDF, lambda path: write_pdf(sheet, path))
        if _accepts_font(parent, sheet)
        else None
    )


def preview(parent: QWidget, sheet: Sheet) -> bool:
    """True if it was printed."""
    from PySide6.QtPrintSupport import QPrinter, QPrintPreviewDialog

    if not _accepts_font(parent, sheet):
        return False
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setPageLayout(_page_layout(sheet))
    printer.setDocName(sheet.title)
    dialog = QPrintPreviewDialog(printer, parent)
    dialog.paintRequested.connect(lambda device: paint(sheet, device))
    dialog.resize(parent.window().size().boundedTo(QSizeF(900, 900).toSize()))
    is_printed = bool(dialog.exec())
    dialog.setParent(None)  # so that it goes with its printer
    return is_printed
