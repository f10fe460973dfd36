"""Editing and publishing the draft policy."""

from contextlib import suppress
from datetime import date
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QListWidget, QStackedWidget, QTabWidget, QWidget

from domain.errors import InputError
from services.policy.changes import changes, example_quotes
from services.policy.file import read_policy, write_policy
from services.policy.model import Policy, checked_policy
from services.policy.shapes import Shape, place_words, shapes_of
from services.policy.signing import key_path, publish
from services.tables.report import Report
from ui.desk import Desk
from ui.jobs import Jobs
from ui.policy.editors import PartEditor, UnreadableError
from ui.widgets.basics import button, card, column, notice, row, scrolling
from ui.widgets.dialogs import POLICY, choose_file, confirm, save_as, tell, telling
from ui.widgets.fields import Entry, read_fields
from ui.widgets.table import ReportView

_PAUSE_MS = 250


def _sections() -> dict[str, list[Shape]]:
    shapes = shapes_of(Policy)
    large = [shape for shape in shapes if (shape.is_part or shape.depth) and not shape.is_fitted]
    return {"Name and dates": [shape for shape in shapes if shape not in large]} | {
        shape.title: [shape] for shape in large
    }


class DraftTab(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk, self._sections, self._shown = desk, _sections(), desk.draft
        self.editors: dict[str, PartEditor] = {}
        self.list, self._stack, self.fault = QListWidget(), QStackedWidget(), notice("bad")
        self.list.addItems(list(self._sections))
        self.list.setFixedWidth(150)
        self.list.setSpacing(3)
        self.list.setAccessibleName("Part of the policy")
        self.examples, self.changes, effects = ReportView(desk.style), ReportView(desk.style), QTabWidget()
        effects.addTab(self.examples, "Example quotes, before and after")
        effects.addTab(self.changes, "What differs from the policy in force")
        effects.setFixedHeight(196)
        self.publisher = Entry(
            "Publisher",
            meaning="Officers see this when they install it.",
            text=desk.preference("publisher"),
            required=True,
            caption_width=60,
        )
        self.publish_button = button(
            "Publish…", self._publish, "Write one signed file for the officers.", role="primary"
        )
        self._copy_button = button("Save a copy…", self._save_copy)
        actions = row(
            button("Open a draft…", self._open),
            self._copy_button,
            button("Start again…", self._reset, "From the policy in force."),
            None,
            self.publisher,
            self.publish_button,
        )
        self.setLayout(
            column(
                (row(self.list, (card(column((self._stack, 1), effects, margin=6, spacing=2)), 1)), 1),
                self.fault,
                actions,
                margin=0,
            )
        )
        self.jobs, self._timer = Jobs(self), QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._timer.timeout.connect(self.check)
        self.list.currentTextChanged.connect(self._show_section)
        self.jobs.failed.connect(lambda error: self.fault.show_text(str(error)))
        desk.draft_changed.connect(self._follow_draft)
        desk.policy_changed.connect(self._follow_draft)
        self.list.setCurrentRow(0)
        self._show_effects()

    def _show_section(self, title: str) -> None:
        if title not in self.editors:
            editor = self.editors[title] = PartEditor(self._sections[title], self._shown.parts, self._desk.style)
            editor.changed.connect(self._timer.start)
            self._stack.addWidget(scrolling(column(editor, None, margin=8)))
        self._stack.setCurrentIndex(list(self.editors).index(title))

    def _follow_draft(self) -> None:
        """Another page has adopted a model, or another file has been opened."""
        if self._desk.draft is not self._shown:
            self._rebuild()
        self._show_effects()

    def _rebuild(self) -> None:
        self._shown, self.editors = self._desk.draft, {}
        self._timer.stop()
        while page := self._stack.widget(0):
            self._stack.removeWidget(page)
            page.deleteLater()
        self._show_section(self.list.currentItem().text())
        self._show_fault("")

    def _show_fault(self, words: str) -> None:
        self.fault.show_text(words)
        for action in (self.publish_button, self._copy_button):
            action.setEnabled(not words)
        if words:
            self.jobs.abandon()
            self.examples.show_report(Report("Example quotes", []))

    def check(self) -> bool:
        """Takes what is typed as the draft. If some of it is at fault, the sections that are sound are still kept."""
        self._timer.stop()
        typed, fault = {}, ""
        for title, editor in self.editors.items():
            editor.mark("")
            try:
                typed[title] = editor.value() or {}
            except UnreadableError:
                fault = f"Correct the marked field under {title}."
        content = self._shown.parts | {name: value for section in typed.values() for name, value in section.items()}
        try:
            self._shown = checked_policy(content)
        except InputError as error:
            fault = self._mark(error, content)
            for section in typed.values():
                with suppress(InputError):
                    self._shown = self._shown.changed(**section)
        try:
            self._desk.use_draft(self._shown)
        except InputError as error:
            self._desk.said.emit(str(error))
        self._show_fault(fault)
        return not fault

    def _mark(self, error: InputError, content: dict[str, Any]) -> str:
        path = error.field.split(".") if error.field else []
        cause = str(error).removeprefix(f"{error.field}: ")
        for editor in self.editors.values():
            if path and path[0] in editor.fields:
                editor.mark_at(path, cause[0].upper() + cause[1:])
        return f"{place_words(Policy, content, path)}: {cause}" if path else cause

    def flush(self) -> None:
        if self._timer.isActive():
            self.check()

    def _show_effects(self) -> None:
        before, after, style = self._desk.policy, self._desk.draft, self._desk.style

        def show(reports: tuple[Report, Report]) -> None:
            self.examples.show_report(reports[0])
            self.changes.show_report(reports[1])

        self.jobs.start(
            lambda _: (example_quotes(before, after, date.today(), style), changes(before, after, style)), show
        )

    def _replace(self, draft: Policy) -> None:
        is_untouched = self._desk.draft.fingerprint == self._desk.policy.fingerprint
        if is_untouched or confirm(self, "The draft's changes will be lost.", "Replace the draft"):
            self._desk.use_draft(draft)
            self._rebuild()

    def _open(self) -> None:
        with telling(self):
            if path := choose_file(self, "Open a draft", POLICY):
                self._replace(read_policy(path))

    def _reset(self) -> None:
        with telling(self):
            self._replace(self._desk.policy)

    def _save_copy(self) -> None:
        if self.check():
            save_as(self, f"{self._shown.name} draft.json", POLICY, lambda path: write_policy(self._shown, path))

    def _publish(self) -> None:
        values = read_fields({"publisher": self.publisher})
        if values is None or not self.check():
            return
        self._desk.preferences.setValue("publisher", values["publisher"])
        signers: list[str] = []
        if path := save_as(
            self,
            f"{self._shown.name}.json",
            POLICY,
            lambda path: signers.append(publish(self._shown, values["publisher"], path, date.today()).signer),
        ):
            tell(
                self,
                f"Published {path}. Send it to the officers, who install it on this page.\n\nThe signer's "
                f"fingerprint is {signers[0]}. Keep a safe copy of the key, {key_path()}: laptops take later "
                "policies only from it.",
            )
