"""`quotes`: lists, marks, exports and backs up saved quotes."""

from datetime import date
from pathlib import Path

from domain.errors import InputError, listed
from services.desk.saved import backup, exports, quotes
from services.desk.views.sheets import quote_sheet
from services.tables.writer import write_reports
from ui.cli.commands.pdf import write_pdf
from ui.cli.options import Options
from ui.cli.output import remark, show, terminal_progress


def run(options: Options) -> None:
    def status(word: str) -> quotes.Status:
        if word not in list(quotes.Status):
            raise InputError(f'"{word}" is not a status. Use {listed(quotes.Status)}.')
        return quotes.Status(word)

    today, wanted = date.today(), status(options.status) if options.status else None
    if options.restore:
        remark([f"Restored {backup.restore(options.restore, terminal_progress()):,} quote(s)."])
    if options.mark:
        quotes.mark(options.mark[0], status(options.mark[1]), today)
    if options.pdf:
        remark(write_pdf(quote_sheet(quotes.load(options.pdf[0], today).quote), Path(options.pdf[1])))
    for path, export in ((options.outcomes, exports.outcomes), (options.exceptions, exports.exceptions)):
        if path:
            report = export(today, terminal_progress())
            write_reports(path, [report])
            remark([f"Wrote {len(report):,} row(s) to {path}.", *report.notes])
    if options.backup:
        backup.back_up(options.backup)
    found = quotes.search(today, options.search, wanted)
    show(
        options.json,
        {"quotes": [quote._asdict() for quote in found]},
        exports.listing(found) if found else "No saved quotes.",
    )
