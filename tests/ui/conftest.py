import gc
import sys
import traceback

import pytest
from PySide6.QtCore import QEvent, Qt
from PySide6.QtWidgets import QDialog, QMainWindow, QWidget

from ui.app import open_window
from ui.theme import apply_palette
from ui.widgets import dialogs


@pytest.fixture(scope="session", autouse=True)
def _one_application(qapp):
    """The command line would otherwise make a windowless application first."""
    apply_palette(qapp, dark=False)


@pytest.fixture(autouse=True)
def _nothing_flashes(monkeypatch):
    """A widget shown before it has a parent is a window for a moment, and takes the focus from the real one."""
    flashed = set()

    def watched(method):
        def call(widget, *arguments):
            method(widget, *arguments)
            is_stray = widget.parentWidget() is None and not isinstance(widget, QDialog | QMainWindow)
            is_seen = widget.isVisible() and not widget.testAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
            if is_stray and is_seen and sys._getframe(1).f_globals["__name__"].startswith("ui."):
                flashed.add("".join(traceback.format_stack(limit=4)[:-1]))

        return call

    for name in ("show", "setHidden"):  # not setVisible, a virtual, which Qt calls on widgets that it is deleting
        monkeypatch.setattr(QWidget, name, watched(getattr(QWidget, name)))
    yield
    assert not flashed, "\n".join(flashed)


@pytest.fixture
def start_window(qapp, monkeypatch):
    opened = []
    # The screen of the tests is smaller than any laptop's.
    monkeypatch.setattr("ui.window.size_on_screen", lambda window, _: window.resize(1366, 730) or True)

    def start():
        opened.append(open_window(qapp))
        opened[-1].activateWindow()
        qapp.processEvents()
        return opened[-1]

    yield start
    for window in opened:
        window.close()
        window.deleteLater()
    qapp.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()


@pytest.fixture
def window(start_window):
    return start_window()


@pytest.fixture
def page(window):
    return window.open_page("Quote")


class User:
    """Answers the modal dialogs, and keeps what they said."""

    def __init__(self):
        self.paths, self.told, self.agrees, self.types = [], [], True, None
        self.picks = []  # captions to press, where a question offers them; otherwise its first button

    def pick(self, *_):
        return (str(self.paths.pop(0)) if self.paths else ""), ""

    def pick_all(self, *_):
        picked, self.paths = self.paths, []
        return [str(path) for path in picked], ""

    def read(self, box):
        self.told.append(box.text())
        accepting = [button for button in box.buttons() if box.buttonRole(button) == box.ButtonRole.AcceptRole]
        if picked := [button for button in accepting if [button.text()] == self.picks[:1]]:
            self.picks.pop(0)
            picked[0].click()
        elif accepting and self.agrees:
            accepting[0].click()


@pytest.fixture(autouse=True)
def user(monkeypatch):
    person = User()
    monkeypatch.setattr(dialogs.QFileDialog, "getSaveFileName", person.pick)
    monkeypatch.setattr(dialogs.QFileDialog, "getOpenFileName", person.pick)
    monkeypatch.setattr(dialogs.QFileDialog, "getOpenFileNames", person.pick_all)
    monkeypatch.setattr(dialogs.QInputDialog, "getText", lambda *_: (person.types, person.types is not None))
    monkeypatch.setattr(dialogs.QMessageBox, "exec", lambda box: person.read(box))
    return person
