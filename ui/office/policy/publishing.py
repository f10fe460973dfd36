"""Under the editor: what the draft would change, and publishing it."""

from collections.abc import Callable
from datetime import date

from PySide6.QtWidgets import QTabWidget, QWidget

from domain.progress import Progress
from services.desk.views.policy_changes import changes, example_quotes
from services.desk.views.policy_check import publishing_warnings
from services.policy.keys import own_key
from services.policy.model import Policy
from services.policy.signing import has_passphrase, key_path, set_passphrase
from services.policy.versions import baseline, publish_next
from services.tables.report import Report, facts
from ui.jobs import Jobs, wait_for
from ui.office.policy.rate_grid import RateGrid
from ui.widgets.basics import button, row
from ui.widgets.dialogs import PUBLISHED_POLICY, ask_secret, confirm, save_as, showing_errors, tell
from ui.widgets.fields import Entry, read_fields
from ui.widgets.table import ReportView
from ui.workspace import Workspace


class Effects(QTabWidget):
    """The workspace's draft, before and after."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self.jobs = workspace, Jobs(self)
        self.examples, self.changes = ReportView(workspace.style), ReportView(workspace.style)
        self.addTab(self.examples, "Example quotes, before and after")
        self.addTab(self.changes, "What differs from the last version")
        self.grid = RateGrid(workspace.style)
        self.addTab(self.grid, "Rates by grade and term")
        self.setFixedHeight(196)

    def blank(self) -> None:
        self.jobs.abandon()
        self.grid.blank()
        self.examples.show_report(Report("Example quotes", []))

    def refresh(self) -> None:
        after, style = self._workspace.draft, self._workspace.style
        before = baseline(after)
        self.grid.compare(before, after)

        def show(reports: tuple[Report, Report]) -> None:
            self.examples.show_report(reports[0])
            self.changes.show_report(reports[1])

        def compare(progress: Progress) -> tuple[Report, Report]:
            first = facts("What changes", [("First version", "Nothing has been published to compare it with.")])
            differences = changes(before, after, style) if before else first
            return example_quotes(before, after, date.today(), style, progress), differences

        self.jobs.start(compare, show)


class Publisher(QWidget):
    """`sound_draft` gives the draft as it is typed, or None if it has a fault."""

    def __init__(self, workspace: Workspace, sound_draft: Callable[[], Policy | None]) -> None:
        super().__init__()
        self._workspace, self._sound_draft = workspace, sound_draft
        self.name = Entry(
            "Publisher",
            meaning="Officers see this when they install it.",
            text=workspace.preference("publisher"),
            required=True,
            caption_width=60,
        )
        self.name.changed.connect(lambda: workspace.preferences.setValue("publisher", self.name.typed()))
        self.button = button("Publish…", self._publish, "Write one signed file for the officers.", role="primary")
        self.setLayout(row(button("Passphrase…", self._lock, "Of the signing key."), self.name, self.button))

    def _passphrase(self) -> str:
        """Asked for only if the key has one, and tried at once."""
        typed = ask_secret(self, "The signing key's passphrase") if has_passphrase() else ""
        if has_passphrase():
            own_key(key_path(), typed)
        return typed

    def _lock(self) -> None:
        with showing_errors(self):
            old, new = self._passphrase(), ask_secret(self, "New passphrase, or nothing for none")
            tell(self, set_passphrase(old, new, new and ask_secret(self, "The new passphrase again")))

    def _publish(self) -> None:
        values = read_fields({"publisher": self.name})
        if values is None or (policy := self._sound_draft()) is None:
            return
        style = self._workspace.style
        with showing_errors(self):
            found = wait_for(
                self, "Checking", lambda progress: publishing_warnings(policy, date.today(), style, progress)
            )
            if not found or confirm(self, "\n\n".join(["Before you publish:", *found]), "Publish all the same"):
                self._write(policy, values["publisher"])

    def _write(self, policy: Policy, publisher: str) -> None:
        passphrase = self._passphrase()
        signers: list[str] = []
        if path := save_as(
            self,
            f"{policy.name}.rdpolicy",
            PUBLISHED_POLICY,
            lambda path: signers.append(publish_next(policy, publisher, path, date.today(), passphrase).signer),
        ):
            tell(
                self,
                f"Published {path}. Send it to the officers, who install it on this page.\n\nThe signer's "
                f"fingerprint is {signers[0]}. Keep a safe copy of the key, {key_path()}: laptops take later "
                "policies only from it.",
            )
