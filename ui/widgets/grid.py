"""A table to type or paste into."""

import csv
import io
from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from services.tables.columns import plain
from ui.widgets.basics import button, column, panel, row, tip
from ui.widgets.fields import Field
from ui.widgets.table import ROW_HEIGHT, copy_rows

_MOST_PASTED_ROWS = 2000


class _Cells(QTableWidget):
    paste_asked = Signal()
    copy_asked = Signal()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste_asked.emit()
        elif event.matches(QKeySequence.StandardKey.Copy):
            self.copy_asked.emit()
        elif event.matches(QKeySequence.StandardKey.Delete):
            for item in self.selectedItems():
                item.setText("")
        else:
            super().keyPressEvent(event)


class Grid(Field):
    """Its value is rows of text. There is always an empty row at the end to type in."""

    def __init__(self, caption: str, headings: Sequence[str], meanings: Sequence[str] = ()) -> None:
        self.headings, self.editor = list(headings), _Cells(0, len(headings))
        links = (
            button(name, action, role="link") for name, action in (("Paste", self.paste), ("Remove row", self._remove))
        )
        super().__init__(caption, panel(column((self.editor, 1), row(*links, None, spacing=14), spacing=0)), "", 0)
        cells = self.editor
        cells.paste_asked.connect(self.paste)
        cells.copy_asked.connect(self.copy)
        cells.setAccessibleName(caption)
        cells.setTabKeyNavigation(False)
        cells.setHorizontalHeaderLabels(self.headings)
        mode = QHeaderView.ResizeMode
        cells.horizontalHeader().setSectionResizeMode(mode.Stretch if len(headings) <= 4 else mode.ResizeToContents)
        cells.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        cells.verticalHeader().setDefaultSectionSize(ROW_HEIGHT)
        for place, meaning in enumerate(meanings):
            if item := cells.horizontalHeaderItem(place):
                item.setToolTip(tip(meaning))
        cells.itemChanged.connect(self._edited)
        self.put([])

    def _rows(self) -> list[list[str]]:
        cells = self.editor
        return [
            [item.text().strip() if (item := cells.item(line, place)) else "" for place in range(len(self.headings))]
            for line in range(cells.rowCount())
        ]

    def value(self) -> list[list[str]]:
        """Empty rows in the middle are kept, so that a row's number in a message is the one on screen."""
        rows = self._rows()
        while rows and not any(rows[-1]):
            rows.pop()
        return rows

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
        self.put([texts for line, texts in enumerate(self.value()) if line not in gone])

    def copy(self) -> None:
        chosen, rows = self.editor.selectedIndexes(), self._rows()
        lines, places = sorted({index.row() for index in chosen}), sorted({index.column() for index in chosen})
        copy_rows([rows[line][place] for place in places] for line in lines)

    def paste(self) -> None:
        """At the current cell; or, if the first line is this table's headings, in place of everything."""
        pasted = [
            line
            for line in csv.reader(io.StringIO(QGuiApplication.clipboard().text()[:100_000]), delimiter="\t")
            if line
        ]
        if not pasted:
            return
        known, names = [plain(heading) for heading in self.headings], [plain(text) for text in pasted[0]]
        top, left = max(self.editor.currentRow(), 0), max(self.editor.currentColumn(), 0)
        rows, places = self.value(), list(range(left, left + max(map(len, pasted))))
        if sum(name in known for name in names) >= 2:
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
