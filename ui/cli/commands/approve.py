"""`approve`: the approver's side of a signed approval."""

from datetime import date

from services.desk.saved import approval
from services.desk.views.as_json import quote_json
from services.desk.views.sheets import quote_sheet
from services.desk.views.summary import Summary
from services.language.numbers import PLAIN
from services.policy.installed import current_policy
from services.tables.report import facts
from ui.cli.commands.pdf import write_pdf
from ui.cli.options import Options
from ui.cli.output import remark, show


def run(options: Options) -> None:
    if options.request is None:
        key = approval.public_key()
        show(options.json, {"key": key}, f"This computer's public key, for head office to list in the policy:\n{key}")
        return
    asked, policy = approval.read_request(options.request), current_policy(options.policy)
    quote, doubts = asked.quote, asked.doubts(policy)
    remark(f"Warning: {doubt}" for doubt in doubts)
    if options.pdf:
        remark(write_pdf(quote_sheet(quote, internal=True), options.pdf))
    code, summary = asked.code(options.why, policy, date.today()) if options.sign else None, Summary(quote, PLAIN)
    show(
        options.json,
        {"id": quote.reference, "name": quote.request.name, "code": code, "doubts": doubts, **quote_json(quote)},
        f"{quote.reference}, {quote.request.name}. {summary.verdict}\nReason: {quote.request.exception_reason}",
        facts("Pricing", summary.pricing()),
        facts("Terms", summary.terms()),
        f"Send back this code:\n{code}" if code else "To approve it, add --sign.",
    )
