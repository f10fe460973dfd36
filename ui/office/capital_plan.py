"""The capital plan's tool."""

from typing import Any

from domain.errors import InputError
from domain.optimise.allocation import Shape
from services.language.words import label
from services.office.capital_plan.inputs import ASSETS, PlanFiles
from services.office.capital_plan.planner import PlanSettings
from services.office.capital_plan.report import plan_findings
from services.reports.findings import Findings, Work
from services.samples import file_kinds as intakes
from services.samples.plan import BALANCE_SHEET
from services.tables.typed import as_typed, typed_table
from ui.office.importing.file_field import FileField
from ui.office.tool import Tool, given
from ui.widgets.fields import Choice, labelled, number_entry, percent_entry
from ui.widgets.grid import Grid
from ui.workspace import Workspace

_MEANINGS = {
    "rating": "Empty: riskless.",
    "rate": "The coupon, in percent.",
    "recovery": "Percent.",
    "risk_weight": "Percent.",
    "min_share": "Percent of the funds.",
    "max_share": "Percent of the funds.",
    "group": "Classes with the same name here share the next two limits.",
    "mean": "Of a unit's year-end value. Empty: worked out.",
    "variance": "Empty: worked out.",
}


class CapitalPlanTool(Tool):
    title = "Capital plan"
    purpose = "Find the mix of loan classes that earns most while the capital ratio stays above its target for a year."
    verb = "Optimise"

    def __init__(self, workspace: Workspace) -> None:
        style, planning, capital, usual = (
            workspace.style,
            workspace.draft.planning,
            workspace.draft.capital,
            "No file: the policy's.",
        )
        self.file = FileField(workspace, intakes.ASSET_CLASSES, instead="Or type or paste them on the right.")
        self.grid = Grid(
            "Asset classes", [label(item.name) for item in ASSETS], [_MEANINGS.get(item.name, "") for item in ASSETS]
        )
        built = " + ".join(
            map(style.short, (capital.minimum, capital.conservation_buffer, capital.countercyclical_buffer))
        )
        max_share, worst = (
            "" if limit is None else style.short(limit) for limit in (planning.max_share, planning.worst_path_ratio)
        )
        super().__init__(
            workspace,
            {
                "file": self.file,
                "investable": number_entry("Funds to place", style, required=True),
                "other_assets": number_entry("Other assets", style, "Riskless.", required=True),
                "liabilities": number_entry("Liabilities", style, required=True),
                "ratio": percent_entry(
                    "Target ratio, %", style, "Empty: the policy's minimum plus its buffers.", hint=built
                ),
                "confidence": percent_entry("Confidence, %", style, hint="95"),
                "factor": Choice("Values are", labelled(Shape), "The shape assumed, which gives the safety factor."),
                "max_share": percent_entry("Most in a class, %", style, text=max_share, hint="No limit"),
                "worst_path_ratio": percent_entry(
                    "Worst path, at least, %",
                    style,
                    "The ratio with every class at its worst.",
                    text=worst,
                    hint="No limit",
                ),
                "objective": Choice("Maximise", labelled(("yield", "expected_return")), "Yield ignores losses."),
            },
            {
                "own_factor": number_entry(
                    "Own safety factor", style, "Standard deviations of margin.", hint="From the shape"
                ),
                "migration": FileField(workspace, intakes.MIGRATION, instead=usual),
                "curves": FileField(workspace, intakes.RATING_ZERO_CURVES, instead=usual),
                "correlations": FileField(workspace, intakes.CLASS_CORRELATIONS, instead=usual),
            },
            self.grid,
        )
        self.file.changed.connect(self._import)

    def _import(self) -> None:
        try:
            if chosen := self.file.value():
                self.grid.put(as_typed(chosen.table(), ASSETS, self.workspace.style))
        except InputError as error:
            self.file.mark(str(error))

    def try_sample(self) -> None:
        for name, amount in BALANCE_SHEET.items():
            self.fields[name].put(self.workspace.style.short(amount))
        super().try_sample()

    def study(self, values: dict[str, Any], work: Work) -> Findings:
        del values["file"]
        assets = typed_table("Asset classes", values.pop("grid"), ASSETS, work.style)
        others = {name: file.table() for name in ("migration", "curves", "correlations") if (file := values.pop(name))}
        if (own := values.pop("own_factor")) is not None:
            values["factor"] = own
        return plan_findings(PlanFiles(assets, **others), PlanSettings(**given(values)), work)
