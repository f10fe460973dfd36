"""`monitor`: tries a scorecard on later loans."""

from services.office.models.borrowers import factor_columns
from services.office.models.monitoring import MonitorSettings, monitor_findings
from services.office.models.scorecards import HISTORY
from ui.cli.commands.studies import conclude, work_of
from ui.cli.commands.tables import table_of
from ui.cli.options import Options


def run(options: Options) -> None:
    work = work_of(options)
    named = factor_columns(work, options.product, [name for name, _ in options.column + options.set])
    table = table_of(options, (*HISTORY, *named), outcome=options.target)
    conclude(options, work, monitor_findings(table, options.settings(MonitorSettings), work), product_selects=True)
