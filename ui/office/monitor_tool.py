"""The tool that tries a scorecard on later loans."""

from dataclasses import replace
from typing import Any

from services.office.models.monitoring import MonitorSettings, monitor_findings
from services.policy.file import sample_policy
from services.reports.findings import Findings, Work
from services.samples import file_kinds as intakes
from ui.office.importing.file_field import FileField
from ui.office.outcome_window import OutcomeWindow, take_window
from ui.office.tool import Tool, given
from ui.widgets.fields import Choice
from ui.workspace import Workspace


class MonitorTool(Tool):
    title = "Monitoring"
    purpose = (
        "Does the scorecard still work? Give it later loans whose outcomes are known. It compares predicted and "
        "actual defaults, ranking power and the mix of borrowers, and says whether to refit."
    )
    verb = "Check"

    def __init__(self, workspace: Workspace) -> None:
        file = FileField(workspace, intakes.LATER_LOANS)
        self._window = OutcomeWindow(file, workspace.style)
        self._whose = Choice("Scorecard of", meaning="The product whose scorecard, in the draft, is tried.")
        super().__init__(
            workspace,
            {"file": file, "product": self._whose, **self._window.fields},
        )
        workspace.draft_changed.connect(self._outdate)

    def _offer_products(self) -> None:
        super()._offer_products()
        self._whose.offer(product.name for product in self.workspace.draft.products if product.scorecard)

    def study(self, values: dict[str, Any], work: Work) -> Findings:
        take_window(values)
        table = values.pop("file").table()
        card = work.policy.product(values["product"]).scorecard
        if table.is_synthetic and not (card and {term.name for term in card.terms} <= set(table.headings)):
            settings = MonitorSettings(**given(values | {"product": None}))
            findings = monitor_findings(table, settings, replace(work, policy=sample_policy()))
            warning = "The sample lacks this scorecard's factors, so the sample policy's scorecard was tried instead."
            return replace(findings, warnings=[warning, *findings.warnings])
        return monitor_findings(table, MonitorSettings(**given(values)), work)
