"""The Models page."""

from typing import Any

from services.office.models.curves import curve_findings
from services.office.models.migration import migration_findings
from services.office.models.scorecards import ScorecardSettings
from services.office.models.take_up import TakeUpSettings
from services.office.models.take_up_report import take_up_findings
from services.office.models.validation import scorecard_findings
from services.reports.findings import Findings, Work
from services.samples import file_kinds as intakes
from ui.office.importing.file_field import FileField
from ui.office.tool import Tool, ToolPage, given
from ui.widgets.fields import Checklist, Choice, Entry, Field, Tick, count_entry, labelled, percent_entry
from ui.workspace import Workspace

_FAIR_LENDING = "Sex, race, age, marital status and the like. Fair-lending law may forbid their use."


def _protected() -> Field:
    return Tick("Allow protected characteristics", _FAIR_LENDING)


def _columns_of(file: FileField, caption: str, meaning: str, *, ticked: bool) -> Checklist:
    columns = Checklist(caption, meaning)
    file.changed.connect(lambda: columns.offer(file.other_headings, ticked=ticked))
    return columns


class ScorecardTool(Tool):
    title = "Scorecard"
    purpose = (
        "Fit a scorecard on the bank's own history: screening, binning, validation and calibration to the master scale."
    )
    verb = "Fit"
    adopts_for_product = True

    def __init__(self, workspace: Workspace) -> None:
        file, style = FileField(workspace, intakes.BORROWER_HISTORY), workspace.style
        super().__init__(
            workspace,
            {
                "file": file,
                "factors": _columns_of(
                    file, "Factors", "Use only what is known when the borrower applies.", ticked=True
                ),
                "long_run_rate": percent_entry(
                    "Long-run default rate, %", style, "The mean PD.", hint="The file's own"
                ),
            },
            {
                "bad_value": Entry("A default is", meaning="The outcome's value for a default.", hint="1"),
                "window": Entry(
                    "Watched for", style.read_months, "The months in which a default counted.", hint="12 months"
                ),
                "qualitative": _columns_of(
                    file, "Qualitative, besides text", "These get a logit of their own.", ticked=False
                ),
                "coding": Choice(
                    "Factors are",
                    labelled(("binned", "monotone", "linear")),
                    "Binned factors are monotone, unless the data insist on one turn.",
                ),
                "capping": Choice("Cap outliers", labelled(("quantile", "three_sd"))),
                "folds": count_entry("Folds", style, "For cross-validation.", hint="5"),
                "max_grade_share": percent_entry("Most in one grade, %", style, hint="25"),
                "drop_incomplete": Tick("Drop rows with a missing value"),
                "published_curve": Tick(
                    "Use the published SME curve", "A double exponential, in place of calibration."
                ),
                "allow_protected": _protected(),
            },
        )

    def study(self, values: dict[str, Any], work: Work) -> Findings:
        return scorecard_findings(values.pop("file").table(), ScorecardSettings(**given(values)), work)


class CurvesTool(Tool):
    title = "Curves"
    purpose = "Estimate when loans default and prepay, by grade or product, allowing for those that still run."
    verb = "Fit"
    adopts_for_product = True

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, {"file": FileField(workspace, intakes.LOAN_LIVES)})

    def study(self, values: dict[str, Any], work: Work) -> Findings:
        return curve_findings(values["file"].table(), work)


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
        features = _columns_of(
            file,
            "Features",
            "Include the risk grade. The officer is asked for those that the loan does not give.",
            ticked=True,
        )
        super().__init__(workspace, {"file": file, "features": features, "allow_protected": _protected()})

    def study(self, values: dict[str, Any], work: Work) -> Findings:
        return take_up_findings(values.pop("file").table(), TakeUpSettings(**values), work)


def build(workspace: Workspace) -> ToolPage:
    return ToolPage(workspace, "Models", [ScorecardTool, CurvesTool, MigrationTool, TakeUpTool])
