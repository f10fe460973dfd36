"""`fit curves`: default and prepayment curves from loans' lives."""

from services.office.models.curves import LIVES, curve_findings
from ui.cli.commands.studies import conclude, work_of
from ui.cli.commands.tables import table_of
from ui.cli.options import Options


def run(options: Options) -> None:
    work, table = (
        work_of(options),
        table_of(options, LIVES, months=options.months, outcome=options.outcome, group=options.by),
    )
    conclude(options, work, curve_findings(table, work, options.bad_value, options.prepaid_value))
