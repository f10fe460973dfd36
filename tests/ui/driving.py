"""Using the widgets as a person does."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QCheckBox,
    QComboBox,
    QLabel,
    QLineEdit,
    QTabWidget,
    QWidget,
)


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
        QTest.keyClicks(editor, text) if text.isascii() else editor.insert(text)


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
