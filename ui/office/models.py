"""The Models page."""

from typing import Any

from services.office.models.curves import curve_findings
from services.office.models.migration import migration_findings
from services.office.models.outcome_files import OUTCOMES, is_outcome_file
from services.office.models.outcome_report import outcome_findings
from services.office.models.take_up import TakeUpSettings
from services.office.models.take_up_report import take_up_findings
from services.reports.findings import Findings, Work
from services.samples import file_kinds as intakes
from ui.office.funding import FundingTool
from ui.office.importing.file_field import FileField
from ui.office.monitor_tool import MonitorTool
from ui.office.outcome_window import values_entry
from ui.office.scorecard_tool import ScorecardTool, protected_tick
from ui.office.tool import Tool, ToolPage
from ui.widgets.fields import Checklist
from ui.workspace import Workspace


class CurvesTool(Tool):
    title = "Curves"
    purpose = "Estimate when loans default and prepay, by grade or product, allowing for those that still run."
    verb = "Fit"
    adopts_for_product = True

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(
            workspace,
            {"file": FileField(workspace, intakes.LOAN_LIVES)},
            {"bad_value": values_entry("A default is"), "prepaid_value": values_entry("A prepayment is")},
        )

    def study(self, values: dict[str, Any], work: Work) -> Findings:
        return curve_findings(values.pop("file").table(), work, **values)


class MigrationTool(Tool):
    title = "Migration"
    purpose = "Import a rating migration matrix. It gives the timing of defaults where the bank has no history."
    verb = "Import"
    adopts_for_product = True

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, {"file": FileField(workspace, intakes.MIGRATION)})

    def study(self, values: dict[str, Any], work: Work) -> Findings:
        return migration_findings(values["file"].table(), work)


class TakeUpTool(Tool):
    title = "Take-up"
    purpose = "Learn from past offers how acceptance falls as the rate rises: logits, and a monotone neural network."
    verb = "Fit"
    adopts_for_product = True

    def __init__(self, workspace: Workspace) -> None:
        file = FileField(workspace, intakes.PAST_OFFERS)
        features = Checklist(
            "Features", "Include the risk grade. The officer is asked for those that the loan does not give."
        )

        def offer() -> None:
            """Outcomes are refitted product by product, with nothing to choose."""
            self.adopts_for_product = not is_outcome_file(file.other_headings)
            features.offer(file.other_headings if self.adopts_for_product else [], ticked=True)

        file.changed.connect(offer)
        super().__init__(
            workspace,
            {"file": file, "features": features, "allow_protected": protected_tick()},
            {"accepted_value": values_entry("Accepted is")},
        )

    def study(self, values: dict[str, Any], work: Work) -> Findings:
        file = values.pop("file")
        table = file.table()
        if is_outcome_file(table.other_headings):
            return outcome_findings(file.tables(OUTCOMES), work, accepted_value=values["accepted_value"])
        return take_up_findings(table, TakeUpSettings(**values), work)


class OutcomesTool(Tool):
    title = "Outcomes"
    purpose = (
        "See which offers were won, and at what discount, by branch and grade, and refit each product's take-up. "
        "Open all the files that the officers exported, at once."
    )
    verb = "Merge and fit"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(
            workspace,
            {"file": FileField(workspace, intakes.BRANCH_OUTCOMES, several=True)},
            {"accepted_value": values_entry("Accepted is")},
        )

    def study(self, values: dict[str, Any], work: Work) -> Findings:
        return outcome_findings(values.pop("file").tables(OUTCOMES), work, **values)


def build(workspace: Workspace) -> ToolPage:
    return ToolPage(
        workspace,
        "Models",
        [ScorecardTool, MonitorTool, CurvesTool, MigrationTool, TakeUpTool, OutcomesTool, FundingTool],
    )
