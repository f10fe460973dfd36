"""Finds every control in a part of the window, uses it, and notes what that changed.

A route is the tabs to open and the controls to use on the way to a control. Each control is used from the same
scene, which is arranged again whenever the one before disturbed it.
"""

import time
from collections import Counter, deque
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from functools import partial

from PySide6.QtCore import QEvent, QObject, Qt, QThread, QTimer
from PySide6.QtGui import QAction, QShortcut
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QCheckBox,
    QComboBox,
    QDialog,
    QLineEdit,
    QListWidget,
    QMenu,
    QPlainTextEdit,
    QProgressDialog,
    QStackedWidget,
    QTabBar,
    QTableView,
    QTableWidget,
    QTabWidget,
    QWidget,
)
from shiboken6 import isValid

from services.desk.saved.search import search
from services.system.files import data_folder
from ui.desk.part_list import PartLine
from ui.jobs import Jobs
from ui.office.importing.dialog import ImportDialog
from ui.widgets.fields import Field

_REPORT_ROWS_READ = 8
_NOT_RESTORED = "it is not there the second time; the scene is not arranged as it was"


@dataclass
class Scene:
    name: str
    arrange: Callable[[], QWidget]  # gives the widget to explore
    only: tuple[str, ...] = ()  # for a scene that is there to reach a few controls
    but: tuple[str, ...] = ()  # slow controls, which another scene of the page must then use


@dataclass(frozen=True)
class Step:
    kind: str  # "tab" or "control"
    caption: str
    owner: str = ""  # the captions of the fields around it
    twin: int = 0  # among those that are otherwise alike


def _ancestors(item):
    while (item := item.parent()) is not None:
        yield item


def _is_ours(item):
    return type(item).__module__.startswith("ui.")


def caption_of(control):
    if isinstance(control, QShortcut):
        return control.key().toString()
    name = control.accessibleName() if isinstance(control, QWidget) else ""
    text = control.text().replace("&", "").removeprefix("+  ").removeprefix("−  ")
    return name if isinstance(control.parent(), PartLine) else text or name or control.toolTip()


def _keys(control):
    return control.key() if isinstance(control, QShortcut) else control.shortcut()


def _holder(control):
    """The widget that a control is on."""
    if isinstance(control, QAction):
        return next(item for item in control.associatedObjects() if isinstance(item, QWidget))
    return control if isinstance(control, QWidget) else control.parent()


def _inside(root, kind):
    return [item for item in root.findChildren(kind) if item.window() is root.window()]


def controls(root):
    """Hidden and disabled ones too, but not the parts of Qt's own widgets, such as a tab bar's arrows."""
    if isinstance(root, QMenu):
        return [action for action in root.actions() if not action.isSeparator()]
    widgets = [root, *_inside(root, QWidget)]
    buttons = [
        item
        for item in widgets
        if isinstance(item, QAbstractButton)
        and not isinstance(item.parent(), QTabBar | QTableView | QLineEdit)
        and not item.objectName().startswith("qt_")
    ]
    actions = [action for item in widgets for action in item.actions() if not action.isSeparator()]
    keys = [item for item in root.findChildren(QShortcut) if item.parent().window() is root.window()]
    return [*buttons, *dict.fromkeys(actions), *keys]


def _is_in_sight(control):
    return _holder(control).isVisible() and (not isinstance(control, QAction) or control.isVisible())


def _usable(root):
    found, counts = {}, Counter()
    for control in filter(_is_in_sight, controls(root)):
        fields = [item for item in _ancestors(control) if isinstance(item, Field) and item.window() is root.window()]
        owners = [item.caption.text() for item in fields]
        name = caption_of(control), " / ".join(filter(None, reversed(owners)))
        if control.isEnabled():
            found[Step("control", *name, counts[name])] = control
        counts[name] += 1
    return found


def _tabs(root):
    """Each tab, and each line of a list that chooses what is shown, with how to open it."""
    found = {}
    for tabs in filter(QWidget.isVisible, _inside(root, QTabWidget)):
        for place in filter(tabs.isTabVisible, range(tabs.count())):
            found[Step("tab", tabs.tabText(place))] = tabs, partial(tabs.setCurrentIndex, place)
    for lines in filter(QWidget.isVisible, _inside(root, QListWidget)):
        for place in range(lines.count()):
            if lines.item(place).data(Qt.ItemDataRole.CheckStateRole) is None:
                found[Step("tab", lines.item(place).text())] = lines, partial(lines.setCurrentRow, place)
    return found


def clashes(root):
    """Keys that two controls in sight would both answer to."""
    local = (Qt.ShortcutContext.WidgetShortcut, Qt.ShortcutContext.WidgetWithChildrenShortcut)
    claims = {}
    for control in controls(root.window()):
        if _is_in_sight(control) and not _keys(control).isEmpty():
            context = None
            if not isinstance(control, QAbstractButton):
                context = control.context() if isinstance(control, QShortcut) else control.shortcutContext()
            claims.setdefault(_keys(control).toString(), []).append(_holder(control) if context in local else None)
    return [
        keys
        for keys, scopes in claims.items()
        if len(scopes) > 1 and (None in scopes or len(set(scopes)) < len(scopes))
    ]


def _content(widget):
    if isinstance(widget, QLineEdit):
        return widget.text()
    if isinstance(widget, QPlainTextEdit):
        return widget.toPlainText()
    if isinstance(widget, QCheckBox):
        return widget.isChecked()
    if isinstance(widget, QComboBox):
        return widget.currentText(), [widget.itemText(place) for place in range(widget.count())]
    if isinstance(widget, QListWidget):
        return {item.text(): item.checkState().value > 0 for item in map(widget.item, range(widget.count()))}
    model = widget.model()
    count = model.rowCount() if isinstance(widget, QTableWidget) else min(model.rowCount(), _REPORT_ROWS_READ)
    return [[model.index(row, place).data() or "" for place in range(model.columnCount())] for row in range(count)]


def _contents(window):
    kinds = (QLineEdit, QPlainTextEdit, QCheckBox, QComboBox, QListWidget, QTableView)
    return {widget: _content(widget) for kind in kinds for widget in window.findChildren(kind) if widget.isVisible()}


class State:
    """All that a control could edit."""

    def __init__(self, window):
        window.workspace.preferences.sync()
        self.policy, self.draft = window.workspace.policy, window.workspace.draft
        self.quotes = {quote.id: quote for quote in search(date.today())}
        self.files = {path.name: path.read_bytes() for path in data_folder().rglob("*") if path.is_file()}
        self.fields = _contents(window)


@dataclass
class Use:
    """One use of a control, as its assertion sees it."""

    window: QWidget
    control: QObject
    caption: str
    owner: Field | None  # the field that it is part of
    noted: object = None  # whatever the assertion's preparation returned
    before: State = None
    after: State = None
    written: list = field(default_factory=list)  # the files that the user named

    @property
    def edited_fields(self):
        was, now = self.before.fields, self.after.fields
        return {widget for widget in was if now.get(widget, was[widget]) != was[widget] and widget is not self.control}

    @property
    def edits(self):
        was, now = self.before, self.after
        return [
            *(name for name in ("policy", "draft", "quotes") if getattr(was, name) != getattr(now, name)),
            *(name for name in was.files | now.files if was.files.get(name) != now.files.get(name)),
            *(f"{was.fields[widget]!r:.60} to {now.fields[widget]!r:.60}" for widget in self.edited_fields),
        ]


def _has_read(dialog):
    return dialog.use_button.isEnabled() or dialog.fault.text()


def settle(window):
    """Lets every pause run out and every job finish."""
    running, deadline = [], time.monotonic() + 120
    while time.monotonic() < deadline:
        QApplication.processEvents()
        if any(isValid(jobs) and jobs.is_running for jobs in running):  # searching the window would hold the job up
            time.sleep(0.002)
            continue
        running = [jobs for jobs in window.findChildren(Jobs) if jobs.is_running]
        pauses = [t for t in window.findChildren(QTimer) if t.isActive() and t.isSingleShot() and _is_ours(t.parent())]
        for pause in pauses:
            pause.start(0)
        reading = [d for d in window.findChildren(ImportDialog) if d.isVisible() and not _has_read(d)]
        if not (pauses or reading or running):
            for _ in range(3):  # a result is drawn on one turn of the loop, and shown on the next
                QApplication.processEvents()
            return
        time.sleep(0.002)
    raise TimeoutError


def _popups():
    return [
        widget
        for widget in QApplication.topLevelWidgets()
        if isinstance(widget, QDialog | QMenu) and widget.isVisible() and not isinstance(widget, QProgressDialog)
    ]


def _is_stock(popup):
    """One of Qt's own dialogs, such as the print preview, whose buttons would reach a real printer."""
    return next(kind for kind in type(popup).__mro__ if kind.__module__.startswith("PySide6")) not in (QDialog, QMenu)


def _operate(control):
    """By its keys if it has any, as those must do what a click does."""
    holder = _holder(control)
    if isinstance(holder, QMenu):
        holder.setActiveAction(control)
        QTest.keyClick(holder, Qt.Key.Key_Return)
    elif _keys(control).isEmpty():
        control.trigger() if isinstance(control, QAction) else control.click()
    else:
        keys, fired = _keys(control), []
        name = next(name for name in ("clicked", "triggered", "activated") if hasattr(control, name))
        getattr(control, name).connect(lambda *_: fired.append(True))
        holder.window().activateWindow()
        QApplication.processEvents()
        if not isinstance(control, QAbstractButton):
            holder.setFocus()
        QTest.keySequence(holder.window().focusWidget() or holder.window(), keys)
        while isValid(control) and isinstance(control, QAbstractButton) and control.isDown():
            QTest.qWait(5)
        assert fired, f"{keys.toString()} does not trigger it"


class Explorer:
    def __init__(self, prepare, judge):
        """Each is given every Use: `prepare` before the control is used, and `judge` after."""
        self._prepare, self._judge = prepare, judge
        self.found, self.used, self.faults = set(), set(), []
        self._met_in_popups = set()

    def explore(self, scene):
        self._scene, self._met, self._routes, root = scene, set(), deque([()]), None
        while self._routes:
            route = self._routes.popleft()
            root = root or scene.arrange()
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
            self._window, self._use = root.window(), None
            try:
                self._follow(root, route, 0)
                if self._use:
                    self._finish(self._use)
            except AssertionError as error:
                way = " > ".join([scene.name, *(f"{step.owner}: " * bool(step.owner) + step.caption for step in route)])
                self.faults.append(f"{way}: {error}")
                root = None
            if self._use and root and (self._use.edits or self._is_disturbed(root)):
                root = None

    def _is_disturbed(self, root):
        use = self._use
        gone = use.before.fields.keys() - use.after.fields.keys()
        return gone or isinstance(use.control, QCheckBox) or not root.isVisible() or not isValid(use.control)

    def _finish(self, use):
        settle(self._window)
        use.after = State(self._window)
        use.after.fields = self._last_seen | use.after.fields
        self._judge(use)

    def _follow(self, root, route, done):
        self._unfold(root)
        if done == len(route):
            self._look(root, route)
            return
        step = route[done]
        if step.kind == "tab":
            assert step in _tabs(root), _NOT_RESTORED
            _tabs(root)[step][1]()
            settle(self._window)
            self._follow(root, route, done + 1)
            return
        control = _usable(root).get(step)
        assert control is not None, _NOT_RESTORED
        is_last = done + 1 == len(route)
        if is_last:
            owner = next((item for item in _ancestors(control) if isinstance(item, Field)), None)
            use = Use(self._window, control, step.caption, owner)
            self.used.add(step.caption)
            self._prepare(use)
            use.before, self._use, self._last_seen = State(self._window), use, {}
        self._operate_and_visit(control, lambda popup: self._follow(popup, route, done + 1))
        if is_last and root.isWindow():  # a dialog's fields are read before it is closed
            self._last_seen = _contents(self._window)

    def _operate_and_visit(self, control, visit):
        """Visits and closes the dialog or menu that the control opens, even one that holds up its caller."""
        known, depth, errors = _popups(), QThread.currentThread().loopLevel(), []

        def enter():
            for popup in _popups():
                if popup not in known:
                    known.append(popup)
                    try:
                        if not _is_stock(popup):
                            settle(self._window)
                            visit(popup)
                    except Exception as error:
                        errors.append(error)
                    if isValid(popup):
                        popup.close()

        watch = QTimer(interval=5)
        watch.timeout.connect(lambda: QThread.currentThread().loopLevel() > depth and enter())
        watch.start()
        try:
            _operate(control)
            settle(self._window)
        finally:
            watch.stop()
        enter()
        if errors:
            raise errors[0]

    def _unfold(self, root):
        while folds := [b for b in _inside(root, QAbstractButton) if b.text().startswith("+  ") and b.isVisible()]:
            for switch in folds:
                switch.click()
                assert not switch.text().startswith("+  "), f"{switch.text()} does not open"

    def _look(self, root, route):
        """Queues a route to each control and tab in sight that is new."""
        assert not clashes(root), f"two controls answer to {clashes(root)}"
        self.found |= {
            caption_of(control) for control in controls(root) if caption_of(control) or _is_in_sight(control)
        }
        openers = tuple(step.caption for step in route if step.kind == "control")
        met = self._met_in_popups if openers else self._met
        queue = self._routes.appendleft if openers else self._routes.append  # while the opener's tab is still open
        place = root.windowTitle() or openers
        for step, control in _usable(root).items():
            name = (place, self._tabs_around(control, root), step)
            is_wanted = step.caption in (self._scene.only or [step.caption]) and step.caption not in self._scene.but
            if name not in met and is_wanted:
                met.add(name)
                queue((*route, step))
        for step, (tabs, _) in _tabs(root).items():
            name = (place, self._tabs_around(tabs, root), step)
            if name not in met and not self._scene.only:
                met.add(name)
                queue((*route, step))

    @staticmethod
    def _tabs_around(item, root):
        """The titles of the open tabs, and the chosen line, that it is under."""
        titles = []
        for outer in _ancestors(item):
            if isinstance(outer, QTabWidget):
                titles.append(outer.tabText(outer.currentIndex()))
            elif isinstance(outer, QStackedWidget) and not isinstance(outer.parent(), QTabWidget):
                titles += [lines.currentItem().text() for lines in _inside(root, QListWidget) if lines.currentItem()]
            if outer is root:
                break
        return tuple(titles)


def discard(window):
    window.close()
    window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
