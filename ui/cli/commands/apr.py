"""`apr`: the APR of a table of dated flows."""

from domain.loan.apr import AprRule
from domain.loan.unit_period import period_of
from services.language.numbers import PLAIN
from services.tapes.flows import FLOWS, apr_of_table
from ui.cli.commands.tables import table_of
from ui.cli.options import Options
from ui.cli.output import remark, show


def run(options: Options) -> None:
    table = table_of(options, FLOWS)
    rate, unit = apr_of_table(table, options.rule, options.frequency)
    remark(table.account())
    if options.frequency and options.rule is AprRule.US and unit != period_of(options.frequency):
        options.pass_over("with one advance and one payment, the term is the unit period, up to a year", "frequency")
    said = f"APR {PLAIN.percent(rate, 4)}\nThe unit period is {unit}."
    show(options.json, {"apr": rate, "unit_period": str(unit)}, said)
