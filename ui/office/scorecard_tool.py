"""The tool that fits a scorecard."""

from contextlib import suppress
from functools import partial
from typing import Any

from domain.errors import InputError
from services.office.models.factors import is_hindsight
from services.office.models.scorecards import ScorecardSettings
from services.office.models.validation import ScorecardFindings, scorecard_findings
from services.policy.rating import Caption
from services.reports.findings import Findings, Work
from services.samples import file_kinds as intakes
from ui.office.captions_dialog import CaptionsDialog
from ui.office.importing.file_field import FileField
from ui.office.outcome_window import OutcomeWindow, take_window
from ui.office.tool import Tool, given
from ui.widgets.basics import button
from ui.widgets.fields import Checklist, Choice, Field, Tick, count_entry, labelled, percent_entry
from ui.workspace import Workspace

_FAIR_LENDING = "Sex, race, age, marital status and the like. Fair-lending law may forbid their use."


def protected_tick() -> Field:
    return Tick("Allow protected characteristics", _FAIR_LENDING)


def columns_of(file: FileField, caption: str, meaning: str, *, ticked: bool) -> Checklist:
    columns = Checklist(caption, meaning)
    file.changed.connect(lambda: columns.offer(file.other_headings, ticked=ticked, but=is_hindsight))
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
        self._window = window = OutcomeWindow(file, style)
        self._worded: dict[str, Caption] = {}  # by the analyst, and kept for the next fit
        self.dialog: CaptionsDialog | None = None
        super().__init__(
            workspace,
            {
                "file": file,
                **window.fields,
                "factors": columns_of(
                    file, "Factors", "Use only what is known when the borrower applies.", ticked=True
                ),
                "long_run_rate": percent_entry(
                    "Long-run default rate, %", style, "The mean PD.", hint="The file's own"
                ),
                "pairs": count_entry(
                    "Pairs of factors, at most",
                    style,
                    "Also fits a card with small two-factor tables, for you to compare with the plain one. Try 10.",
                    hint="None",
                ),
            },
            {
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
        take_window(values)
        findings = scorecard_findings(values.pop("file").table(), ScorecardSettings(**given(values)), work)
        if self._worded and isinstance(findings, ScorecardFindings):
            with suppress(InputError):  # they were for another file; the Form tab shows what holds
                return findings.reworded({factor: dict(caption) for factor, caption in self._worded.items()})
        return findings

    def _show_busy(self, is_busy: bool) -> None:
        super()._show_busy(is_busy)
        if isinstance(findings := self.results.findings, ScorecardFindings):
            meaning = "Word the officer's form, and say which factors the loan itself gives."
            self._offers.addWidget(button("Captions…", partial(self._ask_captions, findings), meaning))

    def _ask_captions(self, findings: ScorecardFindings) -> None:
        self.dialog = CaptionsDialog(self, findings, partial(self._reword, findings))
        self.dialog.finished.connect(self.dialog.deleteLater)
        self.dialog.open()

    def _reword(self, before: ScorecardFindings, after: Findings) -> None:
        assert isinstance(after, ScorecardFindings)
        if changed := {each.factor: each for each in after.card.captions if each not in before.card.captions}:
            self._worded = self._worded | changed
            self._show(after)
            self.status.show_text("Press Adopt to write the scorecard, with these captions, into the draft.", "good")
