"""A form field that holds a table: chosen, dropped on it, or the sample."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from PySide6.QtGui import QDragEnterEvent, QDropEvent

from domain.errors import InputError
from domain.progress import CancelledError
from services.tables.columns import AmbiguityError, Column, ReadOptions
from services.tables.folders import table_files
from services.tables.intake import Intake
from services.tables.preview import preview
from services.tables.reader import Source, open_source, report_source
from services.tables.table import Table
from ui.jobs import wait_for
from ui.office.importing.dialog import ImportDialog
from ui.office.importing.memory import recall, remember
from ui.widgets.basics import Label, button, column, panel, row
from ui.widgets.dialogs import TABLES, choose_file, choose_files, save_reports
from ui.widgets.fields import Field
from ui.workspace import Workspace


@dataclass(frozen=True)
class Chosen:
    intake: Intake
    source: Callable[[], Source]
    options: ReadOptions
    others: Sequence[Source] = ()  # further files of the same kind

    def table(self) -> Table:
        """Slow for a large file, so for the worker thread."""
        return self.source().full_table(self.intake.columns, self.options)

    def tables(self, columns: Sequence[Column]) -> list[Table]:
        """Of every file, each read by the same choices."""
        return [source.full_table(columns, self.options) for source in (self.source(), *self.others)]


class FileField(Field):
    """Holds a file and the user's choices on how to read it. Its value is None if an optional file is left out."""

    def __init__(self, workspace: Workspace, intake: Intake, *, instead: str = "", several: bool = False) -> None:
        """`instead` says what is used when there is no file; without it one is needed."""
        self._workspace, self._intake, self._instead = workspace, intake, instead
        self._several = several
        self._source: Source | None = None
        self._others: Sequence[Source] = ()
        self._path: Path | None = None
        self._options = ReadOptions()
        self.other_headings: list[str] = []
        self.dialog: ImportDialog | None = None
        self.name = Label(role="muted", meaning=intake.needs)
        self._review = button("Columns…", self.review, "Check how the file is read.", role="link")
        self._remove = button("Remove", lambda: self._take(None, ReadOptions()), role="link")
        choose = button("Open…", self._choose, intake.needs, role="link")
        template = button("Template", self._save_template, "Save an example to fill in.", role="link")
        links = row(choose, self._review, self._remove, None, template, spacing=10)
        box = panel(column(Label(intake.name, "strong"), self.name, links, spacing=1, margin=7), "drop")
        box.setFocusProxy(choose)
        super().__init__(intake.name, box, intake.needs, 0)
        self.setAcceptDrops(True)
        self._take(None, ReadOptions())

    @property
    def needs(self) -> str:
        """Which file, and what it must hold."""
        verb = "can take" if self._instead else "needs"
        return f"It {verb} a file of {self._intake.name.lower()}. {self._intake.needs}"

    def value(self) -> Chosen | None:
        source = self._source
        if source is None and not self._instead:
            raise InputError("Open a file, or try the sample.")
        return None if source is None else Chosen(self._intake, lambda: source, self._options, self._others)

    def put(self, typed: Any) -> None:
        self.open(Path(typed))

    def _take(self, source: Source | None, options: ReadOptions, others: Sequence[Source] = ()) -> None:
        self._source, self._options, self._others = source, options, others
        self.other_headings = preview(source, self._intake.columns, options).other_headings if source else []
        wanted = "Drop the files, or their folder, here." if self._several else "Drop a CSV file or a workbook here."
        more = f" and {len(others):,} more" if others else ""
        self.name.setText(source.name + more if source else self._instead or wanted)
        self._review.setVisible(source is not None)
        self._remove.setVisible(source is not None and bool(self._instead))
        self.mark("")
        self.changed.emit()

    def take_sample(self) -> None:
        policy, self._path = self._workspace.draft, None
        self._take(
            wait_for(self, "Making the sample", lambda _: report_source(self._intake.sample(policy))), ReadOptions()
        )

    def _choose(self) -> None:
        if self._several:
            if paths := choose_files(self, self._intake.name, TABLES):
                self.open(*paths)
        elif path := choose_file(self, self._intake.name, TABLES):
            self.open(path)

    def _read(self, path: Path | None, encoding: str | None) -> Source:
        if path is None and self._source is not None:
            return self._source
        assert path is not None
        try:
            return wait_for(self, "Reading the file", lambda progress: open_source(path, encoding, progress))
        except CancelledError:
            raise InputError("Cancelled.") from None

    def open(self, *paths: Path) -> None:
        """Reads the files and asks how the first's columns are meant. The field changes only once that is accepted."""
        try:
            files = table_files(paths) if self._several else paths
            source, *others = (self._read(path, None) for path in files)
            columns = self._intake.columns
            headings = wait_for(self, "Reading the file", lambda _: preview(source, columns, ReadOptions()).headings)
        except InputError as error:
            self.mark(str(error))
            return
        except CancelledError:
            return
        self._ask(files[0], source, recall(self._workspace, self._intake.name, headings), others)

    def review(self, question: AmbiguityError | None = None) -> None:
        """Opens the dialog of columns again for the file held, with any question that reading it raised."""
        assert self._source is not None
        dialog = self._ask(self._path, self._source, self._options, self._others)
        if question is not None:
            dialog.ask(question)

    def is_named_in(self, error: InputError) -> bool:
        """Whether the error is about this field's file."""
        return self._source is not None and str(error).startswith(
            tuple(source.name for source in (self._source, *self._others))
        )

    def _ask(self, path: Path | None, source: Source, options: ReadOptions, others: Sequence[Source]) -> ImportDialog:
        self.dialog = dialog = ImportDialog(
            self, self._workspace, self._intake, source, options, lambda encoding: self._read(path, encoding)
        )

        def use() -> None:
            self._path = path
            remember(self._workspace, self._intake.name, dialog.shown.headings, dialog.options)
            self._take(dialog.source, dialog.options, others)

        dialog.accepted.connect(use)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()
        return dialog

    def _save_template(self) -> None:
        save_reports(self, f"{self._intake.name} template", [self._intake.template(self._workspace.draft)])

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        urls = event.mimeData().urls()
        if (len(urls) == 1 or (urls and self._several)) and all(url.isLocalFile() for url in urls):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        event.acceptProposedAction()
        self.open(*(Path(url.toLocalFile()) for url in event.mimeData().urls()))
