"""`allocate`: the mix of loan classes that keeps the capital ratio safe."""

from domain.errors import InputError, listed
from domain.optimise.allocation import Shape
from services.office.capital_plan.inputs import ASSETS, CORRELATIONS, RATING_CURVES, PlanFiles
from services.office.capital_plan.planner import PlanSettings
from services.office.capital_plan.report import plan_findings
from services.office.models.migration import MATRIX
from ui.cli.commands.studies import conclude, work_of
from ui.cli.commands.tables import second_table, table_of
from ui.cli.options import Options


def run(options: Options) -> None:
    if (factor := options.factor) is not None:
        try:
            options.replace("factor", Shape(factor) if factor in list(Shape) else float(factor))
        except ValueError:
            raise InputError(f'"{factor}" is not known. Use {listed([*Shape, "a number"])}.', "factor") from None
    kinds = {"migration": MATRIX, "curves": RATING_CURVES, "correlations": CORRELATIONS}
    files = PlanFiles(
        table_of(options, ASSETS),
        **{name: second_table(options, getattr(options, name), kind) for name, kind in kinds.items()},
    )
    work = work_of(options)
    conclude(options, work, plan_findings(files, options.settings(PlanSettings), work, tighten=options.tighten))
