"""A report on screen: numbers to the right, totals in sight, copy and export."""

import csv
import io
from collections.abc import Iterable
from datetime import date
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QEvent, QModelIndex, QPersistentModelIndex, QSize, Qt
from PySide6.QtGui import QAction, QFont, QFontMetrics, QGuiApplication, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QStyledItemDelegate, QStyleOptionViewItem, QTableView

from services.language.numbers import NumberStyle
from services.tables.report import Report, Series
from services.tables.text_files import guarded
from ui.widgets.basics import tip
from ui.widgets.dialogs import save_reports

Index = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()
ROW_HEIGHT = 24
_Role = Qt.ItemDataRole
_DISPLAY, _ALIGNMENT, _FONT, _TOOLTIP = map(
    int, (_Role.DisplayRole, _Role.TextAlignmentRole, _Role.FontRole, _Role.ToolTipRole)
)
_LEFT, _RIGHT = (
    int(side | Qt.AlignmentFlag.AlignVCenter) for side in (Qt.AlignmentFlag.AlignLeft, Qt.AlignmentFlag.AlignRight)
)
_HAS_TEXT = QStyleOptionViewItem.ViewItemFeature.HasDisplay
_WRAPS_TEXT = QStyleOptionViewItem.ViewItemFeature.WrapText
_WIDEST, _SHORTEST = 520, 80
_MEASURED_ROWS = 60
_PADDING = 18
_WRAPS = int(Qt.TextFlag.TextWordWrap)


def copy_rows(rows: Iterable[Iterable[str]]) -> None:
    """To the clipboard, as a spreadsheet takes them."""
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(map(guarded, row) for row in rows)
    QGuiApplication.clipboard().setText(text.getvalue())


def _widest(column: Series) -> list[Any]:
    """A few values, among which is the one that takes most room. Wording them all would slow each keystroke."""
    values = [value for value in (*column.values[:_MEASURED_ROWS], *column.values[-1:]) if value is not None]
    figures = [value for value in values if column.is_numeric and not isinstance(value, str) and value == value]
    others = [value for value in values if not column.is_numeric or isinstance(value, str)]
    if others and type(others[0]) is date:
        others = others[:13]  # a year has each month's name
    return [column.total, *others, *([min(figures), max(figures)] if figures else [])]


def _on_two_lines(heading: str, metrics: QFontMetrics) -> int:
    """The width of a heading that is broken at the best space."""
    words = heading.split(" ")
    return min(
        max(metrics.horizontalAdvance(" ".join(line)) for line in (words[:place], words[place:]))
        for place in range(len(words))
    )


class _Cells(QStyledItemDelegate):
    """Fills in a cell's looks at once, where Qt would ask the model for seven things in turn."""

    def initStyleOption(self, option: Any, index: Index) -> None:
        model, row, place = index.model(), index.row(), index.column()
        assert isinstance(model, ReportModel)
        option.text = model.text(row, place).replace("\n", "\u2028")
        if option.features & _WRAPS_TEXT:  # better a currency on its own line than a figure cut short
            option.text = option.text.replace("\u00a0", " ")
        option.features |= _HAS_TEXT
        option.displayAlignment = Qt.AlignmentFlag(_RIGHT if model.report.columns[place].is_numeric else _LEFT)
        if row == len(model.report):
            option.font = model.data(index, _FONT).resolve(option.font)

    def sizeHint(self, option: Any, index: Index) -> QSize:
        """Qt wraps text for this as if the cell had no padding, and would leave a row a line short."""
        inner: Any = QStyleOptionViewItem(option)
        inner.rect = option.rect.adjusted(0, 0, -_PADDING // 2, 0)
        return super().sizeHint(inner, index)


class ReportModel(QAbstractTableModel):
    def __init__(self, style: NumberStyle) -> None:
        super().__init__()
        self.style = style
        self.report = Report("", [])
        self._rows = 0

    def show_report(self, report: Report) -> None:
        self.beginResetModel()
        self.report, self._rows = report, len(report) + report.has_totals
        self.endResetModel()

    def rowCount(self, parent: Index = ROOT) -> int:
        return self._rows

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self.report.columns)

    def text(self, row: int, place: int) -> str:
        column = self.report.columns[place]
        return column.shown(column.values[row] if row < len(column.values) else column.total, self.style)

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role == _DISPLAY:
            return self.text(index.row(), index.column())
        if role == _ALIGNMENT:
            return _RIGHT if self.report.columns[index.column()].is_numeric else _LEFT
        if role == _FONT and index.row() == len(self.report):
            bold = QFont()
            bold.setBold(True)
            return bold
        if role == _TOOLTIP:
            text = self.text(index.row(), index.column())
            return tip(text if len(text) > 30 else self.report.columns[index.column()].meaning or text)
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.report.columns):
            return None
        column = self.report.columns[section]
        if role == _TOOLTIP:
            return tip(column.meaning)
        return {_DISPLAY: column.heading, _ALIGNMENT: (_RIGHT if column.is_numeric else _LEFT) | _WRAPS}.get(role)


class ReportView(QTableView):
    """A read-only table whose columns fit their text and share what is left. Short of room, headings wrap."""

    def __init__(self, style: NumberStyle, report: Report | None = None) -> None:
        super().__init__()
        self.rows = ReportModel(style)
        self._widths: list[int] = []
        self._wrapped_widths: list[int] = []  # with each heading on two lines
        self._sharing = 0
        self.shortens_text = False  # rather than scroll sideways
        self.setModel(self.rows)
        self.setItemDelegate(_Cells(self))
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(ROW_HEIGHT)
        self.horizontalHeader().setHighlightSections(False)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        copy, export = QAction("Copy", self), QAction("Export the table…", self)
        copy.setShortcut(QKeySequence.StandardKey.Copy)
        copy.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        copy.triggered.connect(self.copy)
        export.triggered.connect(self.export)
        self.addActions([copy, export])
        if report is not None:
            self.show_report(report)

    def show_report(self, report: Report) -> None:
        self.rows.show_report(report)
        self.setAccessibleName(report.title)
        self._measure()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.FontChange:
            self._measure()

    def _measure(self) -> None:
        report, metrics = self.rows.report, self.fontMetrics()
        longest = (
            max((column.shown(value, self.rows.style) for value in _widest(column)), key=metrics.horizontalAdvance)
            for column in report.columns
        )
        cells = [metrics.horizontalAdvance(text) * 105 // 100 for text in longest]

        def widths(headings: Iterable[int]) -> list[int]:
            return [min(_WIDEST, max(pair) + _PADDING) for pair in zip(cells, headings, strict=True)]

        self._widths = widths(metrics.horizontalAdvance(column.heading) for column in report.columns)
        self._wrapped_widths = widths(_on_two_lines(column.heading, metrics) for column in report.columns)
        self._share_width()
        self.updateGeometry()

    def fit_last(self, count: int) -> None:
        """Let the last columns share what room is left, and wrap."""
        self._sharing = count
        self._share_width()

    @property
    def whole_width(self) -> int:
        """In pixels, with no column cut."""
        return sum(self._widths) + 16

    def sizeHint(self) -> QSize:
        return QSize(min(self.whole_width, 760), ROW_HEIGHT * (min(self.rows.rowCount(), 12) + 1) + 12)

    def _share_width(self) -> None:
        room, kept = self.viewport().width(), self._widths[: len(self._widths) - self._sharing]
        wraps = sum(kept) > room and self._wrapped_widths[: len(kept)] != kept
        self.horizontalHeader().setMinimumHeight(2 * self.fontMetrics().lineSpacing() + 10 if wraps else 0)
        if wraps:
            kept = self._wrapped_widths[: len(kept)]
        if self.shortens_text and sum(kept) > room:
            columns = self.rows.report.columns
            for most in range(_WIDEST, _SHORTEST, -4):
                cut = [full if each.is_numeric else min(full, most) for full, each in zip(kept, columns, strict=False)]
                if sum(cut) <= room:  # if it must scroll anyway, the text stays whole
                    kept = cut
                    break
        if self._sharing:
            kept = [min(width, max(_SHORTEST, room // (self._sharing + 2))) for width in kept]
            widths = kept + [(room - sum(kept)) // self._sharing] * self._sharing
        else:
            widths = [width + max(0, room - sum(kept)) // len(kept) for width in kept]
        for place, width in enumerate(widths):
            self.setColumnWidth(place, width)
        self.updateGeometries()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._share_width()

    def copy(self) -> None:
        """The selection; with nothing selected, the whole table. Whole columns come with their headings."""
        spans = list(self.selectionModel().selection())  # type: ignore[call-overload]
        rows = sorted({row for span in spans for row in range(span.top(), span.bottom() + 1)}) or range(
            self.rows.rowCount()
        )
        places = sorted({place for span in spans for place in range(span.left(), span.right() + 1)}) or range(
            self.rows.columnCount()
        )
        lines = (
            [[self.rows.report.columns[place].heading for place in places]] if len(rows) == self.rows.rowCount() else []
        )
        lines += [[self.rows.text(row, place) for place in places] for row in rows]
        copy_rows(lines)

    def export(self) -> None:
        save_reports(self, self.rows.report.title, [self.rows.report])
