"""`quote`: prices one loan, and prints or saves it."""

from dataclasses import fields
from datetime import date

from domain.errors import InputError
from services.desk.quoting.make import make_quote
from services.desk.quoting.quote import Decision, Quote
from services.desk.quoting.request import DESK_ONLY, Request
from services.desk.saved.events import Status
from services.desk.saved.quotes import load
from services.desk.saved.record import Next, Record
from services.desk.views.as_json import quote_json
from services.desk.views.sheets import quote_sheet
from services.desk.views.summary import Summary
from services.language.numbers import PLAIN
from services.policy.installed import current_policy
from services.policy.products import Product
from services.pricing.reasons import OwedBesides
from services.tables.report import facts
from ui.cli.commands.loan_options import given, parts_given, pass_over_sizing
from ui.cli.commands.pdf import write_pdf
from ui.cli.options import Options
from ui.cli.output import remark, show


def _pass_over_idle(options: Options, quote: Quote, product: Product) -> None:
    """A request carries every option, so here are those that it can carry to no purpose."""
    request = quote.request
    pass_over_sizing(options, quote.offer.terms)
    if not (options.pdf or options.excel or options.save):
        kept = ("name", "condition", "officer", "branch", "approver", "exception_reason", "override_reason")
        idle = kept[:-1] if request.factors and request.grade else kept
        options.pass_over("it is only printed by --pdf and kept by --save", *idle)
    if not request.factors:
        options.pass_over("without --factor there is no rating to override", "override_reason")
    if product.scorecard and (tied := [name for name, _ in request.factors if name in product.scorecard.ties]):
        remark([f"Warning: --factor had no effect for {', '.join(tied)}, which the loan itself gives."])
    if not product.parts.starting:
        options.pass_over("this product has no usual parts or standard charges", "takes_usual_parts")
    if not any(isinstance(row, OwedBesides) and row.is_counted for row in quote.limits):
        options.pass_over("the policy sets no portfolio or marginal limit for this loan", "existing")
    if request.income is None:
        options.pass_over("affordability is tested only with --income", "other_payments")
    if request.repayment not in (None, quote.offer.terms.repayment):
        options.pass_over("a credit line is repaid at its end", "repayment")


def _record(options: Options) -> Record:
    if not (reference := options.version_of or options.loan_with):
        return Record()
    record = Record.of(load(reference, date.today()), date.today())
    record.become(Next.VERSION if options.version_of else Next.LOAN, date.today())
    return record


def run(options: Options) -> None:
    if options.internal and not options.pdf:
        raise InputError("It chooses the sheet that --pdf writes, so give --pdf too.", "internal")
    policy, asked = (
        current_policy(options.policy),
        given(options, tuple(field.name for field in fields(Request) if field.name not in DESK_ONLY)),
    )
    rate, product = asked.pop("rate", {}), policy.product(asked.get("product"))
    if "spread" in asked and rate:
        raise InputError("Give the spread or the whole rate, not both.", "spread")
    if "spread" in asked:
        asked.setdefault("floating", True)
    elif "spread" in rate and not asked.get("floating", product.usual.floating or "index" in asked):
        rate = {"rate": rate["spread"]}  # scripts could always write a sign
        remark([f"Warning: the rate is fixed, so --rate is taken as {PLAIN.rate(rate['rate'])}, not as a spread."])
    record = _record(options)
    request = Request(**{"name": record.borrower or ""} | asked | rate, parts=parts_given(options))
    quote = make_quote(record.joined(request), policy, date.today(), record.reference)
    if options.pdf and (quote.is_unlawful or (quote.decision is Decision.DECLINE and not options.internal)):
        remark(["No PDF was written: a loan outside policy has no offer to print."])
    elif options.pdf:
        remark(write_pdf(quote_sheet(quote, internal=options.internal), options.pdf))
    if options.excel and quote.decision is Decision.DECLINE:
        remark(["No workbook was written: a loan outside policy has no offer."])
    elif options.excel:
        from services.desk.views.workbook import write_workbook  # noqa: PLC0415 - loads openpyxl

        write_workbook(options.excel, quote, policy, PLAIN)
    is_for_customer = options.excel or (options.pdf and not options.internal)
    if is_for_customer and quote.lacks_reason:
        remark(["Warning: this is an exception. It cannot be saved as offered until --exception-reason is given."])
    if options.save:
        is_offered = is_for_customer and quote.decision is not Decision.DECLINE and not quote.lacks_reason
        record.save(quote, status := Status.OFFERED if is_offered else Status.DRAFT, PLAIN)
        remark([f"Saved {quote.reference} as {status}."])
    summary, result = Summary(quote, PLAIN), quote_json(quote)
    lines = [summary.verdict, *result["warnings"]]
    said = {line.rstrip(".") for line in lines}
    verdict = "\n".join([*dict.fromkeys(lines), *(line for line in summary.notices() if line.rstrip(".") not in said)])
    _pass_over_idle(options, quote, product)
    figures = [facts("Pricing", summary.pricing()), facts("Terms", summary.terms())]
    if quote.request.existing:
        figures.append(
            facts("Limits", [(name, f"{figure} ({allowed})") for name, figure, allowed in summary.limit_rows])
        )
    figures += [summary.against_rival()] if quote.rival else []
    show(
        options.json,
        result | ({"id": quote.reference} if options.save else {}),
        verdict,
        *(figures if quote.has_rate else []),
    )
