"""A table to type or paste into."""

import csv
import io
from collections.abc import Callable, Mapping, Sequence
from typing import Any, final

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, QSize, Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence, QPainter
from PySide6.QtWidgets import (
    QApplication,
    QHeaderView,
    QLineEdit,
    QMenu,
    QStyle,
    QStyledItemDelegate,
    QStyleOption,
    QStyleOptionViewItem,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from services.tables.cells import text_of
from services.tables.columns import plain
from ui.widgets.basics import button, column, panel, row, tip
from ui.widgets.fields import Field
from ui.widgets.table import ROW_HEIGHT, copy_rows

_MOST_PASTED_ROWS = 2000
_ARROW = 10  # pixels

Offers = Mapping[int, Callable[[], Sequence[str]]]  # by column: the texts to choose from


class _Typing(QStyledItemDelegate):
    """Follows the cell that is being typed in, whose text the table does not have until the cell is left."""

    changed = Signal()

    def __init__(self, parent: QWidget, offers: Offers) -> None:
        super().__init__(parent)
        self.texts: dict[tuple[int, int], str] = {}
        self._offers = offers

    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex) -> QSize:
        return super().sizeHint(option, index) + QSize(2 * _ARROW * (index.column() in self._offers), 0)

    def paint(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        super().paint(painter, option, index)
        if index.column() in self._offers:
            arrow, cell = QStyleOption(), option.rect
            arrow.palette, arrow.state = option.palette, QStyle.StateFlag.State_Enabled
            arrow.rect = QRect(cell.right() - _ARROW - 4, cell.center().y() - _ARROW // 2, _ARROW, _ARROW)
            QApplication.style().drawPrimitive(QStyle.PrimitiveElement.PE_IndicatorArrowDown, arrow, painter)

    def createEditor(
        self, parent: QWidget, _option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> QWidget:
        editor, cell = QLineEdit(parent, frame=False), (index.row(), index.column())
        editor.textEdited.connect(lambda text: self._hold({cell: text}))
        return editor

    def destroyEditor(self, editor: QWidget, index: QModelIndex | QPersistentModelIndex) -> None:
        super().destroyEditor(editor, index)
        if self.texts:
            self._hold({})

    def _hold(self, texts: dict[tuple[int, int], str]) -> None:
        self.texts = texts
        self.changed.emit()


class _Cells(QTableWidget):
    paste_asked = Signal()
    copy_asked = Signal()

    def __init__(self, columns: int, offers: Offers) -> None:
        super().__init__(0, columns)
        self._offers = offers
        self.cellClicked.connect(self._drop_down)

    def _drop_down(self, line: int, place: int) -> None:
        """Not while a range of cells is being selected."""
        if place in self._offers and len(self.selectedIndexes()) <= 1:
            menu = QMenu(self)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            for text in self._offers[place]():
                action = menu.addAction(text.replace("&", "&&") or "(None)")
                action.triggered.connect(lambda _=False, text=text: self.setItem(line, place, QTableWidgetItem(text)))
            menu.popup(self.viewport().mapToGlobal(self.visualRect(self.model().index(line, place)).bottomLeft()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste_asked.emit()
        elif event.matches(QKeySequence.StandardKey.Copy):
            self.copy_asked.emit()
        elif event.matches(QKeySequence.StandardKey.Delete):
            for item in self.selectedItems():
                item.setText("")
        elif event.key() in (Qt.Key.Key_Space, Qt.Key.Key_F4) and self.currentColumn() in self._offers:
            self._drop_down(self.currentRow(), self.currentColumn())
        else:
            super().keyPressEvent(event)


class Grid(Field):
    """Rows of text, with an empty one at the end to type in. A subclass may read them as it likes in `value`."""

    def __init__(
        self, caption: str, headings: Sequence[str], meanings: Sequence[str] = (), offers: Offers | None = None
    ) -> None:
        """A cell of a column in `offers` drops down its choices at a click or Space, and can still be typed in."""
        self.headings, self.editor = list(headings), _Cells(len(headings), offers or {})
        links = (
            button(name, action, role="link") for name, action in (("Paste", self.paste), ("Remove row", self._remove))
        )
        super().__init__(caption, panel(column((self.editor, 1), row(*links, None, spacing=14), spacing=0)), "", 0)
        cells = self.editor
        self._typing = _Typing(cells, offers or {})
        self._typing.changed.connect(self.changed)
        cells.setItemDelegate(self._typing)
        cells.paste_asked.connect(self.paste)
        cells.copy_asked.connect(self.copy)
        cells.setAccessibleName(caption)
        cells.setTabKeyNavigation(False)
        cells.setHorizontalHeaderLabels(self.headings)
        mode = QHeaderView.ResizeMode
        cells.horizontalHeader().setSectionResizeMode(mode.Stretch if len(headings) <= 4 else mode.ResizeToContents)
        cells.horizontalHeader().setStretchLastSection(True)
        cells.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        cells.verticalHeader().setDefaultSectionSize(ROW_HEIGHT)
        for place, meaning in enumerate(meanings):
            if item := cells.horizontalHeaderItem(place):
                item.setToolTip(tip(meaning))
        cells.itemChanged.connect(self._edited)
        self.put([])

    def _text_at(self, line: int, place: int) -> str:
        item = self.editor.item(line, place)
        return self._typing.texts.get((line, place), item.text() if item else "")

    @final
    def typed(self) -> list[list[str]]:
        """Empty rows in the middle are kept, so that a row's number in a message is the one on screen."""
        places = range(len(self.headings))
        rows = [[self._text_at(line, place) for place in places] for line in range(self.editor.rowCount())]
        while rows and not "".join(rows[-1]).strip():
            rows.pop()
        return rows

    def value(self) -> list[Any]:
        return [[text.strip() for text in texts] for texts in self.typed()]

    @final
    def put(self, typed: Any) -> None:
        self.editor.blockSignals(True)
        self.editor.clearContents()
        self.editor.setRowCount(len(typed) + 1)
        for line, texts in enumerate(typed):
            for place, text in enumerate(texts):
                self.editor.setItem(line, place, QTableWidgetItem(text))
        self.editor.blockSignals(False)
        self.changed.emit()

    def _edited(self, item: QTableWidgetItem) -> None:
        if item.row() == self.editor.rowCount() - 1:
            self.editor.insertRow(self.editor.rowCount())
        self.changed.emit()

    def _remove(self) -> None:
        gone = {index.row() for index in self.editor.selectedIndexes()}
        self.put([texts for line, texts in enumerate(self.typed()) if line not in gone])

    def copy(self) -> None:
        chosen = self.editor.selectedIndexes()
        lines, places = sorted({index.row() for index in chosen}), sorted({index.column() for index in chosen})
        copy_rows([self._text_at(line, place).strip() for place in places] for line in lines)

    def paste(self) -> None:
        """At the current cell; or, if the first line is this table's headings, in place of everything."""
        pasted = [
            [text_of(text) for text in line]
            for line in csv.reader(io.StringIO(QGuiApplication.clipboard().text()[:100_000]), delimiter="\t")
            if line
        ]
        if not pasted:
            return
        known, names = [plain(heading) for heading in self.headings], [plain(text) for text in pasted[0]]
        top, left = max(self.editor.currentRow(), 0), max(self.editor.currentColumn(), 0)
        rows, places = self.typed(), list(range(left, left + max(map(len, pasted))))
        if sum(name in known for name in names) >= min(2, len(known)):
            rows, top, pasted, places = (
                [],
                0,
                pasted[1:],
                [known.index(name) if name in known else len(known) for name in names],
            )
        if (
            max(places) >= len(known)
            or len(pasted) > _MOST_PASTED_ROWS
            or len(QGuiApplication.clipboard().text()) > 100_000
        ):
            self.mark("That does not fit: it is too long, or has a column that this table lacks.")
            return
        rows += [[""] * len(known) for _ in range(top + len(pasted) - len(rows))]
        for line, texts in enumerate(pasted, start=top):
            for place, text in zip(places, texts, strict=False):
                rows[line][place] = text
        self.put(rows)
