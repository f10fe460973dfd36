"""The Optimise page."""

from typing import Any

from domain.portfolio.measures import Measure
from services.office.optimise.pipeline import pipeline_findings
from services.office.optimise.pipeline_scenarios import PipelineSettings
from services.office.optimise.ratecard import SEGMENTS, CardSettings, policy_segments, rate_card_findings
from services.reports.findings import Findings, Work
from services.samples import file_kinds as intakes
from services.tables.reader import report_source
from ui.office.capital_plan import CapitalPlanTool
from ui.office.importing.file_field import FileField
from ui.office.tool import Tool, ToolPage, given
from ui.widgets.fields import Choice, Tick, labelled, number_entry, percent_entry
from ui.workspace import Workspace


class RateCardTool(Tool):
    title = "Rate card"
    purpose = "Find the most profitable rate for each segment, and what more volume would cost."
    verb = "Optimise"

    def __init__(self, workspace: Workspace) -> None:
        style = workspace.style
        super().__init__(
            workspace,
            {
                "file": FileField(
                    workspace, intakes.CARD_SEGMENTS, instead="No file: the policy's products and grades."
                ),
                "loans": number_entry(
                    "Loans, at least", style, "The number expected to be taken up.", hint="No target"
                ),
                "amount_lent": number_entry("Or amount lent", style, hint="No target"),
                "tick": percent_entry("Steps of, points", style, hint="The policy's"),
                "rising": Tick("Rates must rise with risk", "Within a product, a riskier segment never pays less."),
            },
        )

    def study(self, values: dict[str, Any], work: Work) -> Findings:
        file = values.pop("file")
        table = file.table() if file else report_source(policy_segments(work.policy)).table(SEGMENTS)
        return rate_card_findings(table, CardSettings(**given(values)), work)


class PipelineTool(Tool):
    title = "Pipeline"
    purpose = (
        "Choose which applications to grant, and at what rates, within the risk limits. Cancel keeps the best "
        "answer so far."
    )
    verb = "Optimise"

    def __init__(self, workspace: Workspace) -> None:
        style, usual = workspace.style, "The policy's"
        super().__init__(
            workspace,
            {
                "file": FileField(workspace, intakes.CANDIDATES),
                "measure": Choice("Risk measure", {None: usual} | labelled(Measure)),
                "confidence": percent_entry("Confidence, %", style, hint=usual),
                "marginal_limit": percent_entry(
                    "Marginal limit, %", style, "A loan's loss in the book's bad years.", hint=usual
                ),
                "standalone_limit": percent_entry(
                    "Standalone, %", style, "A loan's loss in its own bad cases.", hint=usual
                ),
                "portfolio_limit": percent_entry(
                    "Portfolio, %", style, "The loss of the book with all granted loans.", hint=usual
                ),
            },
            {
                "scenarios": FileField(
                    workspace,
                    intakes.OWN_SCENARIOS,
                    instead="No file: the policy's. With one, only typed limits apply.",
                ),
                "book_amount": number_entry("Size of the book", style, hint=usual),
                "tick": percent_entry("Steps of, points", style, hint=usual),
                "time_limit": number_entry("Seconds, at most", style, hint="60"),
                "thorough": Tick("Use all that time to narrow the gap"),
            },
        )

    def study(self, values: dict[str, Any], work: Work) -> Findings:
        file, scenarios = values.pop("file"), values.pop("scenarios")
        return pipeline_findings(file.table(), scenarios and scenarios.table(), PipelineSettings(**given(values)), work)


def build(workspace: Workspace) -> ToolPage:
    return ToolPage(workspace, "Optimise", [RateCardTool, PipelineTool, CapitalPlanTool])
