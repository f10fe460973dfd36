"""The tool that fits a scorecard."""

from typing import Any

from services.office.models.scorecards import ScorecardSettings
from services.office.models.validation import scorecard_findings
from services.reports.findings import Findings, Work
from services.samples import file_kinds as intakes
from ui.office.importing.file_field import FileField
from ui.office.tool import Tool, given
from ui.widgets.fields import Checklist, Choice, Entry, Field, Tick, count_entry, labelled, percent_entry
from ui.workspace import Workspace

_FAIR_LENDING = "Sex, race, age, marital status and the like. Fair-lending law may forbid their use."


def protected_tick() -> Field:
    return Tick("Allow protected characteristics", _FAIR_LENDING)


def columns_of(file: FileField, caption: str, meaning: str, *, ticked: bool) -> Checklist:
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
                "factors": columns_of(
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
                "qualitative": columns_of(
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
                "allow_protected": protected_tick(),
            },
        )

    def study(self, values: dict[str, Any], work: Work) -> Findings:
        return scorecard_findings(values.pop("file").table(), ScorecardSettings(**given(values)), work)
