"""The Book page."""

from dataclasses import fields
from typing import Any

from domain.loan.money import Rounding
from services.office.book.by_grade import copula_findings
from services.office.book.review import BookSettings, book_findings
from services.office.book.stress import Stress
from services.reports.findings import Findings, Work
from services.samples import file_kinds as intakes
from services.tapes.valuation import priced_findings
from ui.office.importing.file_field import FileField
from ui.office.tool import Tool, ToolPage, given
from ui.widgets.fields import Choice, count_entry, labelled, number_entry, percent_entry
from ui.workspace import Workspace


class ReviewTool(Tool):
    title = "Review"
    purpose = "Measure the book's losses and economic capital, stress it, and see which loans are under-priced."

    def __init__(self, workspace: Workspace) -> None:
        style = workspace.style
        super().__init__(
            workspace,
            {
                "file": FileField(workspace, intakes.LOAN_BOOK),
                "history": FileField(workspace, intakes.LOSS_HISTORY, instead="No file: the years are simulated."),
                "confidence": percent_entry("Confidence, %", style, hint="99"),
                "pd_multiple": number_entry("Stress: PDs times", style, text="2"),
                "lgd_rise": percent_entry("LGD up, points", style, text="10"),
                "correlation_rise": percent_entry("Correlation up", style, "Points.", text="10"),
                "capital_held": number_entry("Capital held", style, "Against these loans.", hint="At the bank's ratio"),
            },
            {
                "correlation": percent_entry(
                    "One correlation, %", style, "Puts every borrower in one sector.", hint="The policy's sectors"
                ),
                "scenarios": count_entry("Scenarios", style, hint=style.number(50_000, 0)),
                "seed": count_entry("Seed", style, hint="0"),
            },
        )

    def study(self, values: dict[str, Any], work: Work) -> Findings:
        file, history = values.pop("file"), values.pop("history")
        stress = Stress(**given({field.name: values.pop(field.name) for field in fields(Stress)}))
        return book_findings(file.table(), history and history.table(), BookSettings(**given(values)), stress, work)


class PriceTool(Tool):
    title = "Price a tape"
    purpose = "Value every loan on a tape: payment, the main lines of profit, RAROC and floor rate."
    verb = "Price"

    def __init__(self, workspace: Workspace) -> None:
        rounding = Choice("Round payments", {None: "As the product does"} | labelled(Rounding))
        super().__init__(workspace, {"file": FileField(workspace, intakes.LOAN_TAPE), "rounding": rounding})

    def study(self, values: dict[str, Any], work: Work) -> Findings:
        return priced_findings(values["file"].table(), values["rounding"], work)


class CopulaTool(Tool):
    title = "Copulas"
    purpose = "See which copula best describes how the grades' losses have moved together."
    verb = "Fit"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, {"file": FileField(workspace, intakes.LOSS_HISTORY)})

    def study(self, values: dict[str, Any], work: Work) -> Findings:
        return copula_findings(values["file"].table(), work)


def build(workspace: Workspace) -> ToolPage:
    return ToolPage(workspace, "Book", [ReviewTool, PriceTool, CopulaTool])
