"""The frame of every head-office tool: a file and settings on the left, findings on the right."""

from collections.abc import Callable, Mapping
from datetime import date
from functools import partial
from typing import Any

from PySide6.QtWidgets import QProgressBar, QTabWidget, QWidget

from domain.errors import InputError
from domain.progress import CancelledError, Progress
from services.policy.model import Policy
from services.reports.findings import Findings, Section, Work
from services.reports.sheet import Sheet, findings_sheet
from services.tables.columns import AmbiguityError
from services.tables.problems import BadRowsError, problem_report
from ui.jobs import Jobs
from ui.office.importing.file_field import FileField
from ui.office.results import ResultView, picture
from ui.printing import preview, save_pdf
from ui.widgets.basics import Label, button, card, clear, column, fold, notice, panel, row, scrolling
from ui.widgets.dialogs import EXCEL, confirm, save_reports
from ui.widgets.fields import Choice, Field, read_fields
from ui.workspace import Workspace


class Tool(QWidget):
    title = ""
    purpose = ""
    verb = "Run"
    adopts_for_product = False

    def __init__(
        self,
        workspace: Workspace,
        fields: Mapping[str, Field],
        more: Mapping[str, Field] | None = None,
        grid: Field | None = None,
    ) -> None:
        """`more` are settings that stay folded away. A `grid` needs room, so it takes turns with the findings."""
        super().__init__()
        self.workspace, self.fields = workspace, {**fields, **(more or {}), **({"grid": grid} if grid else {})}
        self.jobs, self.results = Jobs(self), ResultView(workspace.style)
        self.run_button = button(self.verb, self.run, keys="Ctrl+Return", role="primary")
        self._bar, self._cancel = QProgressBar(), button("Cancel", self.jobs.cancel, keys="Esc")
        self.status = notice("good")
        self._more = panel(column(*(more or {}).values(), spacing=5))
        self._more_button = fold("More settings", self._more)
        settings = scrolling(column(*fields.values(), self._more_button, self._more, None, spacing=6, margin=10))
        self._more_button.setHidden(not more)
        actions = row(
            button("Try the sample", self.try_sample, "Run on synthetic data."), (self.run_button, 1), margin=10
        )
        form = card(column((settings, 1), actions, margin=1, spacing=0))
        form.setFixedWidth(320)
        self.sides = QTabWidget(tabBarAutoHide=True, documentMode=True)
        for caption, side in ((grid.caption.text() if grid else "", grid), ("Result", self.results)):
            if side is not None:
                self.sides.addTab(panel(column(side, margin=9)), caption)
        answer = column((card(column(self.sides, margin=3)), 1), self.status, self._actions())
        self.setLayout(row(form, (answer, 1), spacing=10))
        self.layout().setContentsMargins(0, 8, 0, 0)  # type: ignore[union-attr]
        self.jobs.busy.connect(self._show_busy)
        self.jobs.stepped.connect(self._show_step)
        self.jobs.failed.connect(self._show_failure)
        self.results.picked.connect(self._pick)
        for field in self.fields.values():
            field.changed.connect(self._outdate)
        workspace.draft_changed.connect(self._offer_products)
        self._offer_products()
        files = [field.needs for field in fields.values() if isinstance(field, FileField)]
        self.results.show_message("\n\n".join([self.purpose, *files, "Fill in the left, or try the sample."]), "")
        self._show_busy(False)

    def _actions(self) -> QWidget:
        self.product = Choice("For", meaning="The product that will use the model.", caption_width=24)
        self.product.editor.setMinimumContentsLength(10)
        self.model = Choice("Model", caption_width=0)
        self.model.editor.setSizeAdjustPolicy(self.model.editor.SizeAdjustPolicy.AdjustToContents)
        self.adopt_button = button("Adopt", self._adopt, "Write it into the draft policy.")
        self._offers = row()
        self.to_print = Choice("To print", caption_width=0)
        self.to_print.editor.setMinimumContentsLength(9)
        self._outputs = [
            button("Excel…", self._export, keys="Ctrl+E"),
            button("PDF…", lambda: save_pdf(self, self._sheet(), self._to_print().title), keys="Ctrl+Shift+P"),
            button("Print…", lambda: preview(self, self._sheet()), keys="Ctrl+P"),
        ]
        self._idle = panel(
            row(self.model, self.product, self.adopt_button, self._offers, None, self.to_print, *self._outputs)
        )
        return panel(row((self._idle, 1), (self._bar, 1), self._cancel))

    def study(self, values: dict[str, Any], work: Work) -> Findings:
        """Runs in a worker thread, so it must touch no widget."""
        raise NotImplementedError

    def try_sample(self) -> None:
        next(field for field in self.fields.values() if isinstance(field, FileField)).take_sample()
        self.run()

    def run(self) -> None:
        values = read_fields(self.fields)
        if values is None:
            self._reveal_faults()
            return
        policy, style = self.workspace.draft, self.workspace.style
        self._start(lambda progress: self.study(values, Work(policy, style, progress)))

    def _start(self, work: Callable[[Progress], Findings]) -> None:
        self.sides.setCurrentIndex(self.sides.count() - 1)
        self.results.show_message("Working…")
        self.status.show_text("")
        self.jobs.start(work, self._show)

    def _show(self, findings: Findings) -> None:
        self.results.show_findings(findings)
        self.model.offer(())
        self.model.offer(list(findings.adoptions))
        self._show_busy(False)

    def _outdate(self) -> None:
        """A result must not stand beside settings that did not give it."""
        if self.results.findings is not None or self.jobs.is_running:
            self.jobs.abandon()
            self.results.show_message(f"The settings have changed. Press {self.verb}.")
            self.status.show_text("")
            self._show_busy(False)

    def _show_busy(self, is_busy: bool) -> None:
        self._bar.setVisible(is_busy)
        self._cancel.setVisible(is_busy)
        self._idle.setHidden(is_busy)
        findings = self.results.findings
        for output in self._outputs:
            output.setEnabled(findings is not None)
        self.product.setVisible(self.adopts_for_product and bool(findings and findings.adoptions))
        handout = findings.handout if findings else None
        self.to_print.offer({False: "Full report", **({True: handout.title} if handout else {})})
        self.to_print.setVisible(handout is not None)
        clear(self._offers)
        self.adopt_button.setVisible(bool(findings and findings.adoptions))
        self.model.setVisible(findings is not None and len(findings.adoptions) > 1)
        if findings and findings.follow_up:
            caption, work = findings.follow_up
            self._offers.addWidget(button(caption, partial(self._start, work), role="primary"))

    def _show_step(self, share: float, stage: str) -> None:
        self._bar.setValue(round(100 * share))
        self._bar.setFormat(f"{stage} %p%")

    def _show_failure(self, error: InputError | CancelledError) -> None:
        if isinstance(error, CancelledError):
            if self.results.findings is None:
                self.results.show_message("Cancelled.")
        elif self.results.findings is not None:
            self.status.show_text(str(error), "bad")
        elif isinstance(error, BadRowsError):
            advice = "Correct the file, or choose under Columns to leave bad rows out where that is possible."
            rows = Section("Bad rows", [problem_report(error.problems)])
            self._show(Findings("Bad rows", f"{error} {advice}", sections=[rows], is_failure=True))
        else:
            self.results.show_message(str(error), "bad")
            files = (field for field in self.fields.values() if isinstance(field, FileField))
            if isinstance(error, AmbiguityError) and (
                asked := next((file for file in files if file.is_named_in(error)), None)
            ):
                asked.review(error)
            elif error.field in self.fields:
                self.fields[error.field].mark(str(error))
                self._reveal_faults()

    def _reveal_faults(self) -> None:
        if self._more.isHidden() and any(field.error.text() for field in self._more.findChildren(Field)):
            self._more_button.click()

    def _findings(self) -> Findings:
        assert self.results.findings is not None
        return self.results.findings

    def _pick(self, point: int) -> None:
        if on_pick := self._findings().on_pick:
            self._show(on_pick(point))

    def _offer_products(self) -> None:
        self.product.offer(product.name for product in self.workspace.draft.products)

    def _adopt(self) -> None:
        doubt = self._findings().doubts.get(self.model.typed())
        if doubt and not confirm(self, doubt, "Adopt it anyway"):
            return
        self.jobs.start(
            partial(self._findings().adoptions[self.model.typed()], self.workspace.draft, self.product.typed()),
            self._adopted,
        )

    def _adopted(self, policy: Policy) -> None:
        self.workspace.use_draft(policy)
        self.status.show_text(
            "Written into the draft policy. Quotes use it once it is published and installed.", "good"
        )

    def _to_print(self) -> Findings:
        findings = self._findings()
        return findings.handout if findings.handout and self.to_print.typed() is True else findings

    def _sheet(self) -> Sheet:
        work = Work(self.workspace.draft, self.workspace.style)
        return findings_sheet(self._to_print(), work, date.today(), lambda plot: picture(plot, work.style))

    def _export(self) -> None:
        if path := save_reports(self, self._findings().title, self._findings().reports(), EXCEL):
            self.workspace.said.emit(f"Saved {path}")


class ToolPage(QWidget):
    """A page with a tab for each tool, built when first opened."""

    def __init__(self, workspace: Workspace, title: str, tools: list[Callable[[Workspace], Tool]]) -> None:
        super().__init__()
        self._workspace, self._kinds, self.tabs = workspace, tools, QTabWidget()
        self._tools: dict[int, Tool] = {}
        for kind in tools:
            self.tabs.addTab(panel(column()), getattr(kind, "title", ""))
        self.tabs.setCornerWidget(Label(f"{title}: works on the draft policy", "muted", wrap=False))
        self.tabs.currentChanged.connect(self._build)
        self.setLayout(column(self.tabs, margin=10))
        self._build(0)

    def _build(self, place: int) -> None:
        if place not in self._tools:
            self._tools[place] = self._kinds[place](self._workspace)
            self.tabs.widget(place).layout().addWidget(self._tools[place])  # type: ignore[union-attr]

    @property
    def tool(self) -> Tool:
        return self._tools[self.tabs.currentIndex()]


def given(values: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that were filled in; the rest keep their defaults."""
    return {name: value for name, value in values.items() if value is not None}
