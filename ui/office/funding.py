"""The tool for the weekly funding curve."""

from typing import Any

from PySide6.QtCore import QSignalBlocker

from services.office.models.funding import FundingSettings, funding_findings
from services.reports.findings import Findings, Work
from services.samples import file_kinds as intakes
from ui.office.importing.file_field import FileField
from ui.office.tool import Tool, given
from ui.widgets.fields import Choice, Entry
from ui.workspace import Workspace

_RATES = {"zero": "Zero (spot) rates", "par": "Par rates"}


class FundingTool(Tool):
    title = "Funding"
    purpose = "Bring the funding curve up to date, and see how far it has moved."
    verb = "Read"

    def __init__(self, workspace: Workspace) -> None:
        rates = Choice("They are", _RATES, "Government and swap yields are usually par rates. It is remembered.")
        rates.put(workspace.preference("curve_rates") or None)
        rates.changed.connect(lambda: workspace.preferences.setValue("curve_rates", rates.typed()))
        super().__init__(
            workspace,
            {"file": FileField(workspace, intakes.FUNDING_CURVE), "rates": rates},
            {
                "coupons": Choice("Par coupons", {2: "Twice a year", 1: "Yearly", 4: "Quarterly", 12: "Monthly"}),
                "curve": Entry("Which curve", hint="If the file has several"),
            },
        )

    def try_sample(self) -> None:
        with QSignalBlocker(self.fields["rates"]):  # the sample's kind is not the bank's
            self.fields["rates"].put("zero")
        super().try_sample()

    def study(self, values: dict[str, Any], work: Work) -> Findings:
        return funding_findings(values.pop("file").table(), FundingSettings(**given(values)), work)
