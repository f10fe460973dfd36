"""`price`: values every loan on a tape."""

from services.language.words import counted
from services.policy.installed import current_policy
from services.tables.writer import write_reports
from services.tapes.columns import TAPE
from services.tapes.loans import read_tape
from services.tapes.valuation import price_tape, priced_report, reading_report
from ui.cli.commands.tables import check_result_path, report_reading, table_of
from ui.cli.options import Options
from ui.cli.output import show, terminal_progress


def run(options: Options) -> int:
    check_result_path(options)
    policy, progress = current_policy(options.policy), terminal_progress()
    tape = read_tape(table_of(options, TAPE), policy, adds_up=False)
    results = price_tape(tape, options.rounding, progress)
    priced = priced_report(tape, results, for_workbook=options.out.suffix.lower() == ".xlsx")
    write_reports(options.out, [priced, reading_report(tape.table)], progress)
    status, table = report_reading(tape.table), tape.table
    result = {
        "loans": len(table),
        "priced": len(tape.good_rows),
        "errors": len(table.problems),
        "skipped": len(table.skipped),
        "amount": tape.total_amount,
    }
    said = f"Priced {counted(len(tape.good_rows), 'loan')} totalling {tape.total_amount:,.2f}; "
    said += f"{counted(len(table.problems), 'bad row')}. Wrote {options.out}."
    show(options.json, result | {"notes": table.account(), "warnings": table.warnings()}, said)
    return status
