"""The subcommand for saved quotes."""

from datetime import date
from pathlib import Path

from domain.errors import InputError, listed
from ui.cli.arguments import Commands, Options, command
from ui.cli.output import remark, show, terminal_progress


def add_commands(commands: Commands) -> None:
    add = command(commands, "quotes", "List saved quotes, after doing what the options ask.", _quotes).add_argument
    add("--search", default="", metavar="TEXT")
    add("--status", help="draft, offered, accepted, not_taken_up, declined or expired")
    add("--mark", nargs=2, metavar=("ID", "STATUS"))
    add("--pdf", nargs=2, metavar=("ID", "FILE"), help="reprint the customer's sheet")
    add("--outcomes", type=Path, metavar="FILE", help="export offers and outcomes, for `fit takeup`")
    add("--exceptions", type=Path, metavar="FILE", help="export the exceptions report")
    add("--backup", type=Path, metavar="FILE")
    add("--restore", type=Path, metavar="FILE", help="add a backup's quotes; nothing is removed")


def _quotes(options: Options) -> None:
    from services.desk.saved import backup, exports, quotes
    from services.tables.writer import write_reports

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
        from services.desk.views.sheets import quote_sheet
        from ui.printing import write_pdf_headless

        remark(write_pdf_headless(quote_sheet(quotes.load(options.pdf[0], today).quote), Path(options.pdf[1])))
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
