"""The Optimise page."""

from typing import Any

from services import intakes
from services.demand.ratecard import SEGMENTS, CardSettings, policy_segments, rate_card_findings
from services.findings import Findings, Work
from services.tables.reader import report_source
from ui.desk import Desk
from ui.importing.file_field import FileField
from ui.office.tool import Tool, ToolPage, given
from ui.widgets.fields import Tick, number_entry, percent_entry


class RateCardTool(Tool):
    title = "Rate card"
    purpose = "Find the most profitable rate for each segment, and what more volume would cost."
    verb = "Optimise"

    def __init__(self, desk: Desk) -> None:
        style = desk.style
        super().__init__(
            desk,
            {
                "file": FileField(desk, intakes.CARD_SEGMENTS, instead="No file: the policy's products and grades."),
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


def build(desk: Desk) -> ToolPage:
    return ToolPage(desk, "Optimise", [RateCardTool])
