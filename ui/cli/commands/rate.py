"""`rate`: rates a table of borrowers with a policy's scorecard."""

from dataclasses import replace

from services.language.numbers import NumberStyle
from services.office.models.borrowers import factor_columns, rate_table
from services.tables.writer import write_reports
from services.tapes.valuation import reading_report
from ui.cli.commands.studies import work_of
from ui.cli.commands.tables import check_result_path, report_reading, table_of
from ui.cli.options import Options
from ui.cli.output import remark, show


def run(options: Options) -> int:
    check_result_path(options)
    work = work_of(options)
    table = table_of(options, factor_columns(work, options.product, [name for name, _ in options.column + options.set]))
    if table.dialect().mark == ",":  # the reasons quote figures
        work = replace(work, style=NumberStyle(",", "."))
    findings = rate_table(table, options.product, work, for_workbook=options.out.suffix.lower() == ".xlsx")
    write_reports(options.out, [findings.reports()[1], reading_report(table)], work.progress)
    status = report_reading(table)
    remark(f"Warning: {warning}" for warning in findings.warnings)
    show(options.json, {**findings.data, "warnings": findings.warnings}, f"{findings.headline} Wrote {options.out}.")
    return status
