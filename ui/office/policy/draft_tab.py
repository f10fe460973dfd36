"""Editing and publishing the draft policy."""

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QListWidget, QStackedWidget, QWidget

from domain.errors import InputError
from services.policy.draft import Draft, read_draft, write_draft
from services.policy.faults import fault_words, faults_in
from services.policy.model import Policy, checked_policy
from services.policy.remedy import remedy
from services.policy.renaming import NameWatch
from services.policy.shapes import Shape, names_in, shapes_of
from services.policy.unfinished import Typed
from ui.office.policy.editors import ListEditor, PartEditor, UnreadableError
from ui.office.policy.links import FaultList, Link
from ui.office.policy.publishing import Effects, Publisher
from ui.office.policy.setting_fields import Lookup
from ui.widgets.basics import button, card, column, row, scrolling
from ui.widgets.dialogs import POLICY, choose_file, confirm, save_as, showing_errors
from ui.widgets.fields import Field
from ui.widgets.sight import bring_into_view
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
        self._watch = NameWatch(self._shown.policy.parts)
        self.list, self._stack, self.fault = QListWidget(), QStackedWidget(), FaultList(self._remedy)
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
        self._watch = NameWatch(
            {name: part for name, part in draft.policy.parts.items() if name not in draft.unfinished}
        )
        while page := self._stack.widget(0):
            self._stack.removeWidget(page)
            page.deleteLater()
        self._timer.stop()
        self._show_section(self.list.currentItem().text())
        self._show_faults([])
        for title, shapes in self._sections.items():
            if any(shape.name in draft.unfinished for shape in shapes):
                self._editor(title)
        if draft.unfinished and not self.check():
            self.fault.lines.links[0].follow()

    def _field_at(self, place: str) -> Field:
        path = place.split(".")
        titles = (title for title, shapes in self._sections.items() if any(shape.name == path[0] for shape in shapes))
        return self._editor(next(titles, next(iter(self._sections)))).field_at(path)

    def go_to(self, place: str) -> None:
        """Shows the setting at a path such as `products.0.limits.cut_off`."""
        self._reveal(self._field_at(place))

    def _reveal(self, field: Field) -> None:
        title = next(title for title, editor in self.editors.items() if editor.isAncestorOf(field))
        self.list.setCurrentRow(list(self._sections).index(title))
        for items in self.editors[title].findChildren(ListEditor):
            if (place := items.place_of(field)) is not None:
                items.picker.setCurrentIndex(place)
        field.setFocus()
        bring_into_view(field)

    def _show_faults(self, faults: list[Link], *, has_remedy: bool = False) -> None:
        self.fault.show_faults(faults, has_remedy=has_remedy)
        self.publisher.button.setEnabled(not faults)
        self.effects.setVisible(not faults)  # its room goes to the list
        if faults:
            self.effects.blank()

    def _read(self) -> tuple[dict[str, Typed], dict[str, Any]]:
        """The sections that can be read, and the whole policy's content with them. The others are marked."""
        read = {}
        for title, editor in self.editors.items():
            editor.mark("")
            with suppress(UnreadableError):
                read[title] = editor.value() or {}
        return read, self._shown.policy.parts | {name: part for each in read.values() for name, part in each.items()}

    def _carry_names(self, read: dict[str, Typed]) -> bool:
        """Takes any new name to the sections that use the old one. True if there was one."""
        renamings = self._watch.renamings({name: part for each in read.values() for name, part in each.items()})
        parts = self._shown.policy.parts
        for renaming in renamings:
            for title, shapes in self._sections.items():
                uses = (renaming.in_setting(shape, parts[shape.name]) is not parts[shape.name] for shape in shapes)
                if title in self.editors or any(uses):
                    self._editor(title).follow(renaming)
        return bool(renamings)

    def check(self) -> bool:
        """Takes the sections that are sound into the draft, and keeps the others beside it as they are typed."""
        read, content = self._read()
        if self._carry_names(read):
            read, content = self._read()
        self._timer.stop()
        policy, unread, has_remedy = self._shown.policy, [title for title in self.editors if title not in read], False
        typed_in = list(self.editors)  # marking a fault may open more
        faults = [link for title in unread for link in self._unreadable(title)]
        try:
            policy, taken = checked_policy(content), list(read)
        except InputError:
            faults += self._marked(content, [shape.name for title in unread for shape in self._sections[title]])
            taken, has_remedy = [], not unread and bool(remedy(content, policy).steps)
            for title, section in read.items():
                with suppress(InputError):
                    policy = policy.changed(**section)
                    taken.append(title)
        for title in taken:
            for items in self.editors[title].findChildren(ListEditor):
                items.settle()
        self._shown = Draft(policy, self._typed(title for title in typed_in if title not in taken))
        try:
            self._workspace.keep_draft(self._shown)
        except InputError as error:
            self._workspace.said.emit(str(error))
        self._show_faults(faults, has_remedy=has_remedy)
        return not faults

    def _unreadable(self, title: str) -> list[Link]:
        links, lists = [], self.editors[title].findChildren(ListEditor)
        for field in self.editors[title].findChildren(Field):
            if field.error.text():
                names = [each.picker.itemText(place) for each in lists if (place := each.place_of(field)) is not None]
                where = " > ".join(dict.fromkeys(filter(None, [title, *names, field.caption.text()])))
                words = f"Correct the marked field under {where}. {field.error.text()}"
                links.append(Link([words], partial(self._reveal, field)))
        return links

    def _marked(self, content: dict[str, Any], unread: list[str]) -> list[Link]:
        links = []
        for fault in faults_in(content, unread):
            field, cause = self._field_at(fault.place), f"{fault.cause[0].upper()}{fault.cause[1:]}."
            row_number = re.search(r"(?<!^products)(?<!^grade_maps)\.(\d+)", fault.place)
            field.mark(f"Row {int(row_number[1]) + 1}: {cause}" if row_number else cause)
            links.append(Link([fault_words(fault, content)], partial(self._reveal, field)))
        return links

    def _remedy(self) -> None:
        self.flush()
        content, steps = remedy(self._read()[1], self._shown.policy)
        if steps and confirm(self, "\n".join(steps), "Do all this"):
            try:
                draft = Draft(checked_policy(content))
            except InputError:  # other faults remain
                draft = Draft(self._shown.policy, {shape.name: content[shape.name] for shape in shapes_of(Policy)})
            self._rebuild(draft)
            self._workspace.keep_draft(self._shown)
        else:
            self.check()

    def flush(self) -> None:
        if self._timer.isActive():
            self.check()

    def _show_effects(self) -> None:
        if not self._shown.unfinished:  # figures for only the sound part would mislead
            self.effects.refresh()

    def replace(self, draft: Draft) -> bool:
        """Asks first, if work would be lost. True if it was done."""
        self.flush()
        is_untouched = (
            not self._shown.unfinished and self._shown.policy.fingerprint == self._workspace.policy.fingerprint
        )
        if agreed := is_untouched or confirm(self, "The draft's changes will be lost.", "Replace the draft"):
            self._rebuild(draft)
            self._workspace.keep_draft(self._shown)
        return agreed

    def _open(self) -> None:
        with showing_errors(self):
            if path := choose_file(self, "Open a draft", POLICY):
                self.replace(read_draft(path, self._workspace.style))

    def _reset(self) -> None:
        with showing_errors(self):
            self.replace(Draft(self._workspace.policy))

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
