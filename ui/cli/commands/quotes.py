"""`quotes`: lists, marks, approves, exports and backs up saved quotes."""

from datetime import date
from pathlib import Path

from domain.errors import InputError, listed
from services.desk.saved import approval, backup, erasing, exports, outcomes, quotes, search
from services.desk.saved.events import Status
from services.desk.saved.record import Record
from services.desk.saved.search import Need
from services.desk.views.sheets import proposal_sheet, quote_sheet
from services.policy.installed import current_policy
from services.tables.writer import write_reports
from ui.cli.commands.pdf import write_pdf
from ui.cli.options import Options
from ui.cli.output import remark, show, terminal_progress


def _status(word: str, *others: Need) -> str:
    if word not in (*Status, *others):
        raise InputError(f'"{word}" is not a status. Use {listed((*Status, *others))}.')
    return word


def _follow_up(options: Options, today: date) -> None:
    if options.request:
        approval.write_request(options.request[0], Path(options.request[1]), today)
    if options.approve:
        reference, name = options.approve
        given = approval.approve(reference, name, options.why, current_policy(options.policy), today, options.code)
        remark([f"Recorded the approval of {given.who}."])
        if quotes.load(reference, today).quote.lacks_reason:
            remark(["Warning: the exception has no reason, so it cannot be offered. Approve it again with --why."])
    if options.mark:
        quotes.mark(options.mark[0], Status(_status(options.mark[1])), today, options.why, options.competitor_rate)


def _propose(options: Options, today: date) -> None:
    saved, policy = quotes.load(options.proposal[0], today), current_policy(options.policy)
    record = Record.of(saved, today)
    if not (loans := [record.current(each, policy, today) for each in record.standing()]):
        raise InputError("None of that deal's loans is still open or accepted.")
    record.check_offerable(loans, policy, today)
    remark(write_pdf(proposal_sheet(loans, saved.quote.request.name), Path(options.proposal[1])))
    quotes.offer(loans, today)


def run(options: Options) -> None:
    today, word = date.today(), _status(options.status, *Need) if options.status else None
    wanted = None if word is None else Need(word) if word in list(Need) else Status(word)
    if options.restore:
        remark([f"Restored {backup.restore(options.restore, terminal_progress()):,} quote(s)."])
    _follow_up(options, today)
    if options.pdf:
        remark(write_pdf(quote_sheet(quotes.load(options.pdf[0], today).quote), Path(options.pdf[1])))
    if options.proposal:
        _propose(options, today)
    if options.erase_due:
        count = erasing.erase(current_policy(options.policy), today, terminal_progress())
        remark([erasing.erased_words(count)])
    for path, export in ((options.outcomes, outcomes.outcomes), (options.exceptions, exports.exceptions)):
        if path:
            report = export(today, terminal_progress())
            write_reports(path, [report])
            remark([f"Wrote {len(report):,} row(s) to {path}.", *report.notes])
    if options.backup:
        backup.back_up(options.backup)
    if options.history:
        deal = quotes.load(options.history, today).deal
        found = [each for each in search.search(today, deal) if each.deal == deal]
        events = [{"id": each, **event._asdict()} for each, _, _, event in search.history(options.history)]
        result = {"quotes": [quote._asdict() for quote in found], "history": events}
        show(options.json, result, exports.listing(found), exports.history(options.history))
        return
    found = search.search(today, options.search, wanted)
    show(
        options.json,
        {"quotes": [quote._asdict() for quote in found]},
        exports.listing(found) if found else "No saved quotes.",
    )
