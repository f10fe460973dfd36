"""Using the widgets as a person does."""

import time

from PySide6.QtCore import QSize, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractScrollArea,
    QApplication,
    QCheckBox,
    QComboBox,
    QLabel,
    QLineEdit,
    QTabWidget,
    QWidget,
)

LAPTOP = (1280, 680)
_TAPES = {"Priced loans"}


def enter(field, text):
    editor = field.editor
    if isinstance(editor, QComboBox):
        assert editor.findText(text) >= 0, [editor.itemText(n) for n in range(editor.count())]
        editor.setCurrentText(text)
    elif isinstance(editor, QCheckBox):
        editor.setChecked(text)
    else:
        editor.selectAll()
        QTest.keyClick(editor, Qt.Key.Key_Delete)
        # Each key prices the loan again, so the middle of a long text goes in at once.
        for piece in filter(None, (text[:1], text[1:-1], text[1:][-1:])):
            is_key = len(piece) == 1 and piece.isascii()
            QTest.keyClicks(editor, piece) if is_key or not isinstance(editor, QLineEdit) else editor.insert(piece)


def fill(fields, **texts):
    for name, text in texts.items():
        enter(fields[name], text)


def press(parent, caption):
    QApplication.processEvents()
    (button,) = [b for b in parent.findChildren(QAbstractButton) if b.text().strip("+− ") == caption and b.isVisible()]
    assert button.isEnabled()
    button.click()
    QApplication.processEvents()


def open_tab(tabs: QTabWidget, title):
    tabs.setCurrentIndex([tabs.tabText(n) for n in range(tabs.count())].index(title))
    QApplication.processEvents()
    return tabs.currentWidget()


def visible_text(parent, tooltips=False):
    QApplication.processEvents()
    texts = []
    for widget in parent.findChildren(QWidget):
        if widget.isVisible():
            texts += [widget.accessibleName(), widget.toolTip() if tooltips else ""]
            if isinstance(widget, QLabel | QAbstractButton):
                texts.append(widget.text())
            elif isinstance(widget, QLineEdit):
                texts.append(widget.text() or widget.placeholderText())
            elif isinstance(widget, QComboBox):
                texts.append(widget.currentText())
    return "\n".join(filter(None, texts))


def finish(owner):
    """Wait for a page's job."""
    for _ in range(12_000):
        QApplication.processEvents()
        if not getattr(owner, "is_busy", owner.jobs.is_running):
            return
        time.sleep(0.005)
    raise TimeoutError


def open_tool(window, page, title):
    open_tab(window.open_page(page).tabs, title)
    return window.open_page(page).tool


def run_sample(tool):
    press(tool, "Try the sample")
    return _findings(tool)


def run_tool(tool):
    tool.run_button.click()
    return _findings(tool)


def assert_fits(window):
    """Nothing in sight scrolls sideways, but for a table of loans with the user's own many columns."""
    for _ in range(3):
        QApplication.processEvents()
    wide = {
        area.accessibleName(): over
        for area in window.findChildren(QAbstractScrollArea)
        if area.isVisible() and (over := area.horizontalScrollBar().maximum())
    }
    assert set(wide) <= _TAPES, wide
    assert window.size().boundedTo(QSize(*LAPTOP)) == window.size()


def _findings(tool):
    finish(tool)
    assert tool.results.findings is not None, tool.results.headline.text()
    tool.window().resize(*LAPTOP)
    for place in reversed(range(tool.results.tabs.count())):  # draws every section
        tool.results.tabs.setCurrentIndex(place)
        assert_fits(tool.window())
    return tool.results.findings


def previewed(field):
    while not (field.dialog.use_button.isEnabled() or field.dialog.fault.text()):
        QTest.qWait(10)
    return field.dialog


def give_file(field, user, path):
    user.paths = [path]
    field.window().resize(*LAPTOP)
    press(field, "Open…")
    assert_fits(previewed(field))
    press(field.dialog, "Use this file")
