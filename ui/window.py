"""The main window: a navigation rail and its pages."""

from contextlib import suppress
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QResizeEvent
from PySide6.QtWidgets import QApplication, QButtonGroup, QFrame, QMainWindow, QPushButton, QTabWidget, QWidget

from domain.errors import InputError
from services.desk.saved import approval, erasing
from services.language.words import SAMPLE_NOTICE, counted
from services.policy.signing import Published
from services.pricing.product_limits import lapse
from services.reports.reason_words import sentences
from ui.about import show_about
from ui.desk.quote_page import QuotePage
from ui.guide import show_guide
from ui.jobs import stop_all
from ui.pages import ANALYSTS_PAGES, PAGES, build_page
from ui.policy_watch import PolicyWatch
from ui.theme import apply_palette, is_dark, style_sheet
from ui.widgets.basics import Label, button, column, row, scrolling
from ui.widgets.dialogs import showing_errors, tell
from ui.widgets.fitting import Stack, size_on_screen
from ui.widgets.focus import follow_layout
from ui.workspace import Workspace

_COMPACT_UNDER = QSize(1180, 600)
_RAIL_WIDTH = 132


class Window(QMainWindow):
    """Opens on the Quote page. Closing it keeps the unfinished quote and stops every job."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace, self._is_compact = workspace, False
        self._pages: dict[str, QWidget] = {}
        self._stack = Stack()
        self.rail_buttons: dict[str, QPushButton] = {}
        self.policy_label = Label(role="muted", wrap=False)
        self.statusBar().addPermanentWidget(self.policy_label)
        self.watch = PolicyWatch(workspace, self._offer_policy)
        self.statusBar().addPermanentWidget(self.watch)
        body = QWidget()
        # On a screen too small for a page, as a laptop's is at high scaling, the page scrolls and is not cut off.
        body.setLayout(row(self._rail(), (scrolling(column(self._stack)), 1), spacing=0))
        self.setCentralWidget(body)
        if not size_on_screen(self, QSize(1366, 768)):
            self.setWindowState(Qt.WindowState.WindowMaximized)
        workspace.said.connect(self.statusBar().showMessage)
        workspace.policy_changed.connect(self._show_policy)
        workspace.customer_view.connect(self._turn_round)
        workspace.reopen_asked.connect(self._reopen)
        workspace.tool_asked.connect(self._open_tool)
        self._show_policy()
        self.open_page("Quote").setFocus()
        self._restyle()

    def _rail(self) -> QFrame:
        brand = Label("RateDesk", wrap=False)
        brand.setObjectName("brand")
        brand.setContentsMargins(8, 6, 0, 12)
        layout, group = column(brand, spacing=2, margin=8), QButtonGroup(self)
        self._office_heading = Label("Head office", wrap=False)
        self._office_heading.setContentsMargins(8, 16, 0, 2)
        for number, name in enumerate(PAGES, start=1):
            if name == ANALYSTS_PAGES[0]:
                layout.addWidget(self._office_heading)
            self.rail_buttons[name] = entry = button(name, partial(self.open_page, name), keys=f"Ctrl+{number}")
            entry.setCheckable(True)
            group.addButton(entry)
            layout.addWidget(entry)
        layout.addStretch()
        layout.addWidget(button("Light / dark", self._switch_theme))
        layout.addWidget(button("Guide", lambda: show_guide(self), keys="F1"))
        layout.addWidget(button("About", lambda: show_about(self)))
        self._rail_frame = rail = QFrame()
        rail.setObjectName("rail")
        rail.setFixedWidth(_RAIL_WIDTH)
        rail.setLayout(layout)
        return rail

    def open_page(self, name: str) -> QWidget:
        """Pages are built when first opened, which keeps the start quick."""
        if name not in self._pages:
            self._pages[name] = build_page(name, self.workspace)
            self._stack.addWidget(self._pages[name])
        if self._stack.currentWidget() is not self._pages[name]:
            self.statusBar().clearMessage()
        self._stack.setCurrentWidget(self._pages[name])
        self.rail_buttons[name].setChecked(True)
        return self._pages[name]

    def _open_tool(self, page: str, title: str) -> None:
        tabs = self.open_page(page).findChildren(QTabWidget, options=Qt.FindChildOption.FindDirectChildrenOnly)[0]
        tabs.setCurrentIndex([tabs.tabText(place) for place in range(tabs.count())].index(title))

    def _show_policy(self) -> None:
        policy = self.workspace.policy
        for widget in (self._office_heading, *(self.rail_buttons[name] for name in ANALYSTS_PAGES)):
            widget.setVisible(policy.head_office_pages)
        if policy.retention is not None:
            QTimer.singleShot(0, self, self._remind_to_erase)
        self.setWindowTitle("RateDesk (sample policy)" if policy.is_sample else "RateDesk")
        standing = "".join(sentences([lapse(policy, date.today())], self.workspace.style)) or (
            SAMPLE_NOTICE if policy.is_sample else ""
        )
        self.policy_label.show_text(standing or f"Policy: {policy.name}", "warn" if standing else "muted")

    def _offer_policy(self, published: Published) -> None:
        self._page("Policy").offer(published, "Install")

    def _page(self, name: str) -> Any:
        """Untyped, since its class is loaded only when it is first opened."""
        return self.open_page(name)

    def come_forward(self, file: Path | None = None) -> None:
        """And opens the file, which is a request for approval or else a published policy."""
        self.setWindowState(self.windowState() & ~Qt.WindowState.WindowMinimized)
        self.raise_()
        self.activateWindow()
        if file is None:
            return
        with showing_errors(self):
            if not self.rail_buttons["Policy"].isEnabled():
                tell(self, "Switch Customer view off, and open the file again.")
            elif file.suffix.lower() == approval.SUFFIX:
                self._page("Saved quotes").files.open_request(file)
            else:
                self._page("Policy").open_file(file)

    def _remind_to_erase(self) -> None:
        with suppress(InputError):  # Saved quotes tells of a fault in the file
            if due := erasing.due(self.workspace.policy, date.today()):
                self.workspace.said.emit(f"{counted(len(due), 'deal')} to erase, under the policy. See Saved quotes.")

    @property
    def _quote_page(self) -> QuotePage:
        page = self._pages["Quote"]
        assert isinstance(page, QuotePage)
        return page

    def _turn_round(self, for_customer: bool) -> None:
        """The other pages show other customers, and the bank's own figures."""
        self.statusBar().clearMessage()
        for name in PAGES[1:]:
            self.rail_buttons[name].setEnabled(not for_customer)

    def _reopen(self, reference: str, as_copy: bool) -> None:
        self.statusBar().clearMessage()
        if self._quote_page.reopen(reference, as_copy=as_copy):
            said = self.statusBar().currentMessage()  # of the quote that was saved to make way
            self.open_page("Quote").setFocus()
            self.statusBar().showMessage(said)

    def focusNextPrevChild(self, forward: bool, /) -> bool:
        follow_layout(self.centralWidget())
        return super().focusNextPrevChild(forward)

    def resizeEvent(self, event: QResizeEvent) -> None:
        is_compact = self.size().expandedTo(_COMPACT_UNDER) != self.size()
        if is_compact != self._is_compact:
            self._is_compact = is_compact
            self._restyle()
            self._rail_frame.setFixedWidth(104 if is_compact else _RAIL_WIDTH)
            self._quote_page.fit(is_compact)
        super().resizeEvent(event)

    def _restyle(self) -> None:
        self.setStyleSheet(style_sheet(is_compact=self._is_compact))

    def closeEvent(self, event: QCloseEvent) -> None:
        self._quote_page.keeper.close()
        stop_all()
        super().closeEvent(event)

    def _switch_theme(self) -> None:
        app, dark = QApplication.instance(), not is_dark()
        assert isinstance(app, QApplication)
        self.workspace.preferences.setValue("theme", "dark" if dark else "light")
        apply_palette(app, dark=dark)
        self._restyle()
