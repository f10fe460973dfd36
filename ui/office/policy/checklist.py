"""What each further file would add to the draft, and which of its figures are still assumed."""

from collections.abc import Callable
from functools import partial

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from services.desk.views.setup_words import STEPS, assumed_rows, standing
from ui.office.policy.links import Link, LinkList
from ui.widgets.basics import Label, button, card, column, row
from ui.widgets.dialogs import confirm, showing_errors
from ui.workspace import Workspace


class ChecklistTab(QWidget):
    """`edit` opens the editor at a setting's place."""

    def __init__(self, workspace: Workspace, edit: Callable[[str], object]) -> None:
        super().__init__()
        self._workspace, self._edit = workspace, edit
        self.steps = LinkList("Further files", ["With", "The policy gains", "Where it stands"])
        self.assumed = LinkList("Assumed figures", ["Setting", "Assumed to be"])
        self._lead, self._assumed_heading = Label(role="muted"), Label(role="section")
        heading = Label("What each further file would add", "section")
        self._keep = button("Keep these as ours", self._accept, "Publishing then no longer warns of them.", role="link")
        assumed_line = row((self._assumed_heading, 1), self._keep)
        body = column(self._lead, heading, self.steps, assumed_line, (self.assumed, 1), margin=12, spacing=4)
        body.addStretch()
        self.setLayout(column(card(body), margin=6))
        workspace.draft_changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def _accept(self) -> None:
        if confirm(self, "Have you checked every figure in the list? They will no longer be marked.", "Keep them"):
            with showing_errors(self):
                self._workspace.use_draft(self._workspace.draft.changed(assumed=()))

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        draft, links = self._workspace.draft, []
        self._lead.setText(
            "The draft is still the sample. Press Set up my bank… to start your own."
            if draft.is_sample
            else "The draft has a fault. Correct it under Edit and publish; none of these files is needed."
            if self._workspace.whole_draft.unfinished
            else f"{draft.name} can be published as it is, and none of these files is needed. Click a line to go to it."
        )
        for step in STEPS:
            follow = self._edit if step.page == "Policy" else partial(self._workspace.tool_asked.emit, step.page)
            links.append(Link([step.file, step.adds, standing(step, draft)], partial(follow, step.tool)))
        self.steps.show_links(links)
        self.steps.setFixedHeight(
            self.steps.sizeHintForRow(0) * len(links) + self.steps.header().sizeHint().height() + 20
        )
        rows = assumed_rows(draft, self._workspace.style)
        self.assumed.show_links([Link(texts, partial(self._edit, place)) for place, texts in rows.items()])
        self.assumed.setVisible(bool(rows))
        self._keep.setVisible(bool(rows))
        self._assumed_heading.show_text(f"Assumed, not yours: {len(rows)} to check" if rows else "")
