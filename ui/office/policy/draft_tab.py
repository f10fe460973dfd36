"""Editing and publishing the draft policy."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QListWidget, QStackedWidget, QWidget

from domain.errors import InputError
from services.policy.draft import Draft, read_draft, write_draft
from services.policy.model import Policy, checked_policy
from services.policy.shapes import Shape, names_in, place_words, shapes_of
from services.policy.unfinished import Typed
from ui.office.policy.editors import ListEditor, PartEditor, UnreadableError
from ui.office.policy.publishing import Effects, Publisher
from ui.office.policy.setting_fields import Lookup
from ui.widgets.basics import button, card, column, notice, row, scrolling
from ui.widgets.dialogs import POLICY, choose_file, confirm, save_as, showing_errors
from ui.workspace import Workspace

_PAUSE_MS = 250


def _sections() -> dict[str, list[Shape]]:
    shapes = shapes_of(Policy)
    large = [shape for shape in shapes if (shape.is_part or shape.depth) and not shape.is_fitted]
    return {"Name and dates": [shape for shape in shapes if shape not in large]} | {
        shape.title: [shape] for shape in large
    }


class DraftTab(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._sections, self._shown = workspace, _sections(), workspace.whole_draft
        self.editors: dict[str, PartEditor] = {}
        self.list, self._stack, self.fault = QListWidget(), QStackedWidget(), notice("bad")
        self.list.addItems(list(self._sections))
        self.list.setFixedWidth(150)
        self.list.setSpacing(3)
        self.list.setAccessibleName("Part of the policy")
        self.effects = Effects(workspace)
        self.publisher = Publisher(workspace, lambda: self._shown.policy if self.check() else None)
        actions = row(
            button("Open a draft…", self._open),
            button("Save a copy…", self._save_copy, "As it is typed, even with a fault in it."),
            button("Start again…", self._reset, "From the policy in force."),
            None,
            self.publisher,
        )
        self.setLayout(
            column(
                (row(self.list, (card(column((self._stack, 1), self.effects, margin=6, spacing=2)), 1)), 1),
                self.fault,
                actions,
                margin=0,
            )
        )
        self._timer = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._timer.timeout.connect(self.check)
        self.list.currentTextChanged.connect(self._show_section)
        self.effects.jobs.failed.connect(lambda error: self.fault.show_text(str(error)))
        workspace.draft_changed.connect(self._follow_draft)
        workspace.policy_changed.connect(self.flush)
        workspace.policy_changed.connect(self._follow_draft)
        self.list.setCurrentRow(0)
        self._show_effects()
        if self._shown.unfinished:
            self._rebuild(self._shown)

    def _editor(self, title: str) -> PartEditor:
        if title not in self.editors:
            content = self._shown.policy.parts | self._shown.unfinished
            editor = self.editors[title] = PartEditor(
                self._sections[title], content, self._workspace.style, Lookup(self._names, self._shown.policy.origin_of)
            )
            editor.changed.connect(self._timer.start)
            self._stack.addWidget(scrolling(column(editor, None, margin=8)))
        return self.editors[title]

    def _names(self, setting: str) -> list[str]:
        """As typed, so that a name can be chosen while its own section waits for just that."""
        titles = (title for title, editor in self.editors.items() if setting in editor.fields)
        return names_in(self._shown.policy.parts | self._shown.unfinished | self._typed(titles), setting)

    def _show_section(self, title: str) -> None:
        self._editor(title)
        self._stack.setCurrentIndex(list(self.editors).index(title))

    def _typed(self, titles: Iterable[str]) -> Typed:
        return {name: typed for title in titles for name, typed in (self.editors[title].typed() or {}).items()}

    def _follow_draft(self) -> None:
        """Another page has adopted a model, another file has been opened, or a policy has been installed."""
        draft = self._workspace.whole_draft
        if draft.policy is not self._shown.policy:
            if self._timer.isActive():  # the last keystrokes have not reached the desk
                draft = Draft(self._shown.policy, self._typed(self.editors)).adopting(draft.policy)
            self._rebuild(draft)
        self._show_effects()

    def _rebuild(self, draft: Draft) -> None:
        self._shown, self.editors = draft, {}
        while page := self._stack.widget(0):
            self._stack.removeWidget(page)
            page.deleteLater()
        self._timer.stop()
        self._show_section(self.list.currentItem().text())
        self._show_fault("")
        for title, shapes in self._sections.items():
            if any(shape.name in draft.unfinished for shape in shapes):
                self._editor(title)
        if draft.unfinished and not self.check():
            self._go_to_fault()

    def _go_to_fault(self) -> None:
        titles = [title for title, editor in self.editors.items() if editor.is_marked]
        if titles:
            self.list.setCurrentRow(list(self._sections).index(titles[0]))
            for items in self.editors[titles[0]].findChildren(ListEditor):
                items.picker.setCurrentIndex(items.marked_place() or 0)

    def _show_fault(self, words: str) -> None:
        self.fault.show_text(words)
        self.publisher.button.setEnabled(not words)
        if words:
            self.effects.blank()

    def check(self) -> bool:
        """Takes the sections that are sound into the draft, and keeps the others beside it as they are typed."""
        self._timer.stop()
        read, unread, policy = {}, [], self._shown.policy
        for title, editor in self.editors.items():
            editor.mark("")
            try:
                read[title] = editor.value() or {}
            except UnreadableError:
                unread.append(self._marked_place(title))
        fault = f"Correct the marked field under {'; '.join(unread)}." if unread else ""
        content = policy.parts | {name: value for section in read.values() for name, value in section.items()}
        try:
            policy, taken = checked_policy(content), list(read)
        except InputError as error:
            fault, taken = self._mark(error, content), []
            for title, section in read.items():
                with suppress(InputError):
                    policy = policy.changed(**section)
                    taken.append(title)
        for title in taken:
            for items in self.editors[title].findChildren(ListEditor):
                items.settle()
        self._shown = Draft(policy, self._typed(title for title in self.editors if title not in taken))
        try:
            self._workspace.keep_draft(self._shown)
        except InputError as error:
            self._workspace.said.emit(str(error))
        self._show_fault(fault)
        return not fault

    def _marked_place(self, title: str) -> str:
        lists = self.editors[title].findChildren(ListEditor)
        names = [items.picker.itemText(place) for items in lists if (place := items.marked_place()) is not None]
        return " > ".join(filter(None, [title, *names]))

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
        if not self._shown.unfinished:  # figures for only the sound part would mislead
            self.effects.refresh()

    def _replace(self, draft: Draft) -> None:
        self.flush()
        is_untouched = (
            not self._shown.unfinished and self._shown.policy.fingerprint == self._workspace.policy.fingerprint
        )
        if is_untouched or confirm(self, "The draft's changes will be lost.", "Replace the draft"):
            self._rebuild(draft)
            self._workspace.keep_draft(self._shown)

    def _open(self) -> None:
        with showing_errors(self):
            if path := choose_file(self, "Open a draft", POLICY):
                self._replace(read_draft(path, self._workspace.style))

    def _reset(self) -> None:
        with showing_errors(self):
            self._replace(Draft(self._workspace.policy))

    def _save_copy(self) -> None:
        is_sound = self.check()
        draft, kind = self._shown, "draft" if is_sound else "unfinished draft"
        if path := save_as(
            self,
            f"{draft.policy.name} {kind}.json",
            POLICY,
            lambda path: write_draft(draft, path, self._workspace.style),
        ):
            self._workspace.said.emit(f"Saved the {kind} as {path}")
