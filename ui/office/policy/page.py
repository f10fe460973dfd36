"""The policy in force, installing another, and the draft."""

from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QDialog, QTabWidget, QWidget

from domain.errors import InputError
from services.desk.views.origin_words import origins_report
from services.desk.views.policy_changes import changes, description, products_report
from services.policy import installed
from services.policy.draft import Draft
from services.policy.model import Policy
from services.policy.shared_folder import point_at, shared_folder
from services.policy.signing import Published, read_published
from services.tables.report import facts
from ui.office.policy.checklist import ChecklistTab
from ui.office.policy.draft_tab import DraftTab
from ui.office.policy.published_tab import PublishedTab
from ui.office.policy.rate_grid import RateGrid
from ui.office.policy.setup_dialog import SetupDialog
from ui.widgets.basics import Label, button, card, column, panel, row
from ui.widgets.dialogs import POLICY, ask, choose_file, confirm, showing_errors
from ui.widgets.table import ReportView
from ui.workspace import Workspace


class InstallDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace, published: Published, verb: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"{verb} this policy?")
        is_first = workspace.policy.is_sample and not published.policy.is_sample  # the sample is no earlier version
        moved = (products_report if is_first else partial(changes, workspace.policy))(published.policy, workspace.style)
        self.about = ReportView(
            workspace.style, facts("Policy", description(published.policy, published, date.today()))
        )
        self.changes = ReportView(workspace.style, moved)
        self.about.shortens_text = self.changes.shortens_text = True
        self.grid, self.tabs = RateGrid(workspace.style), QTabWidget()
        self.grid.compare(workspace.policy, published.policy)
        self.tabs.addTab(self.changes, "What it offers" if is_first else f"What changes: {len(moved):,} setting(s)")
        self.tabs.addTab(self.grid, "Rates by grade and term")
        self.setLayout(
            column(
                self.about,
                (self.tabs, 1),
                row(None, button("Cancel", self.reject), button(verb, self.accept, role="primary")),
                margin=12,
            )
        )
        self.resize(parent.window().size() * 0.85)
        self.about.setMaximumHeight(self.height() * 2 // 5)  # on a small screen, the changes need the room
        self.finished.connect(self.deleteLater)


class PolicyPage(QWidget):
    """Shows, installs and restores the policy in force. The editor, `draft`, is None until its tab is first opened."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.dialog: InstallDialog | None = None
        self.draft: DraftTab | None = None
        self.about, self.tabs, self._holder = ReportView(workspace.style), QTabWidget(), column(margin=6)
        self.origins = ReportView(workspace.style)
        actions = row(
            button("Install a policy…", self._install, "Open the file that head office sent.", role="primary"),
            button("Go back to the previous one…", self._restore),
            button("Shared folder…", self._point, "Where head office leaves new policies."),
            None,
        )
        self.tabs.addTab(
            panel(
                column(
                    card(
                        column(
                            Label("Quotes are priced on this policy.", "muted"),
                            self.about,
                            actions,
                            (self.origins, 1),
                            margin=12,
                        )
                    ),
                    margin=6,
                )
            ),
            "In force",
        )
        self.tabs.addTab(panel(self._holder), "Edit and publish")
        self.checklist = ChecklistTab(workspace, self._edit)
        self.tabs.addTab(self.checklist, "Checklist")
        self.published = PublishedTab(workspace.style)
        self.tabs.addTab(self.published, "Published")
        self.setup: SetupDialog | None = None
        self._set_up_button = button("Set up my bank…", self._set_up, "Five short steps to a draft.", role="primary")
        self.tabs.setCornerWidget(self._set_up_button)
        self.tabs.currentChanged.connect(lambda place: self._build_draft() if place == 1 else None)
        self.setLayout(column(self.tabs, margin=8))
        workspace.policy_changed.connect(self._show)
        self._show()

    def _build_draft(self) -> None:
        if self.draft is None:
            self.draft = DraftTab(self._workspace)
            self._holder.addWidget(self.draft)

    def _edit(self, place: str) -> None:
        self.tabs.setCurrentIndex(1)
        assert self.draft is not None
        self.draft.go_to(place)

    def _set_up(self) -> None:
        def take(policy: Policy) -> bool:
            self._build_draft()
            return self.draft is not None and self.draft.replace(Draft(policy))

        self.setup = SetupDialog(self, self._workspace.style, take)
        self.setup.accepted.connect(lambda: self.tabs.setCurrentWidget(self.checklist))
        self.setup.open()

    def hideEvent(self, event: QHideEvent) -> None:
        if self.draft is not None:
            self.draft.flush()
        super().hideEvent(event)

    def _show(self) -> None:
        try:
            published = installed.installed()
        except InputError:
            published = None
        policy = self._workspace.policy
        signed = published if published and published.policy.fingerprint == policy.fingerprint else None
        self.about.show_report(facts("Policy", description(policy, signed, date.today())))
        self.origins.show_report(origins_report(policy))
        for place in range(1, self.tabs.count()):
            self.tabs.setTabVisible(place, policy.head_office_pages)
        self._set_up_button.setVisible(policy.head_office_pages)

    def offer(self, published: Published, verb: str) -> None:
        def put_in_force() -> None:
            with showing_errors(self):
                if verb == "Install":
                    older = installed.step_back_words(published)
                    if older and not confirm(self, older, "Step back to it"):
                        return
                    installed.install(published, step_back=bool(older))
                else:
                    installed.restore_previous()
                self._workspace.use(published.policy)
                self._workspace.said.emit(f"{published.policy.name} is now in force.")

        self.dialog = InstallDialog(self, self._workspace, published, verb)
        self.dialog.accepted.connect(put_in_force)
        self.dialog.open()

    def _install(self) -> None:
        with showing_errors(self):
            if path := choose_file(self, "Install a policy", POLICY):
                self.open_file(path)

    def open_file(self, path: Path) -> None:
        """Offers to install it. Raises InputError if it is no published policy."""
        published = read_published(path)
        if installed.is_trusted(published) or self._trusts(published):
            self.offer(published, "Install")

    def _point(self) -> None:
        with showing_errors(self):
            question = (
                f"The folder in which to look for newer policies, or nothing to stop.\nNow: {shared_folder() or 'none'}"
            )
            if (typed := ask(self, question)) is not None:
                point_at(typed.strip().strip('"'))
                self._workspace.shared_folder_changed.emit()

    def _trusts(self, published: Published) -> bool:
        typed = ask(
            self,
            "This policy is signed with a key that this computer does not trust.\nIf head office has changed "
            "its key, an administrator may type the new fingerprint.\nTake it from head office itself, not "
            "from whoever sent the file.",
        )
        if typed is not None:
            if installed.as_fingerprint(typed) != published.signer:
                raise InputError("That is not the fingerprint of this file's signer. Nothing was changed.")
            installed.trust(typed)
        return typed is not None

    def _restore(self) -> None:
        with showing_errors(self):
            published = installed.previous()
            if published is None:
                raise InputError("There is no earlier policy to go back to.")
            self.offer(published, "Restore")
