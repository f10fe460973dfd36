"""Subcommands for one loan: schedule, apr and quote."""

import argparse
from dataclasses import fields
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from domain.errors import InputError
from domain.loan.apr import AprRule
from domain.loan.dates import DayCount, Frequency, periods_in
from domain.loan.fees import FeeTreatment
from domain.loan.money import Rounding
from domain.loan.schedule import build_schedule
from domain.loan.terms import Repayment, Terms
from domain.loan.unit_period import period_of
from services.desk.quoting.contract import rate_in_percent, schedule_warnings, terms_from
from services.desk.quoting.request import Request
from services.desk.views.reason_words import sentences
from services.desk.views.schedule import schedule_report
from services.desk.views.typed import read_fee, read_rate
from services.language.numbers import PLAIN
from services.language.words import label
from services.tables.report import facts
from ui.cli.arguments import (
    Commands,
    Options,
    add_table,
    command,
    day,
    money,
    months,
    one_of,
    percent,
    policy_of,
    table_of,
    typed,
)
from ui.cli.output import remark, show

if TYPE_CHECKING:
    from services.desk.quoting.quote import Quote

_SHAPE = ("repayment", "first_payment", "day_count", "rounding", "interest_only", "balloon", "amortised_over")


def add_commands(commands: Commands) -> None:
    parser = command(
        commands, "schedule", "The repayment schedule, from any three of amount, rate, term and payment.", _schedule
    )
    parser.add_argument("--amount", type=money)
    parser.add_argument("--rate", type=percent)
    length = parser.add_mutually_exclusive_group()
    length.add_argument("--term", type=months, metavar="MONTHS")
    length.add_argument("--payments", type=int, metavar="COUNT")
    parser.add_argument("--payment", type=money)
    _add_shape(parser)
    parser.add_argument("--textbook-payment", action="store_true", help="size the payment on equal periods")
    parser.add_argument("--decimals", type=int, choices=(0, 2, 3), help="of the currency; default: the policy's")
    parser.add_argument("--out", type=Path, metavar="FILE", help="also write it as .xlsx or .csv")

    parser = command(commands, "apr", "The APR of dated flows.", _apr)
    add_table(parser, "FLOWS", "date, advance, payment")
    parser.add_argument("--rule", required=True, **one_of(AprRule))
    parser.add_argument("--frequency", help="default: found from the dates", **one_of(Frequency))

    parser = command(commands, "quote", "Price one loan.", _quote)
    parser.add_argument("--amount", type=money, required=True)
    parser.add_argument("--term", type=months, required=True, metavar="MONTHS")
    parser.add_argument("--grade", help="or rate the borrower with --factor")
    parser.add_argument("--factor", dest="factors", type=_answer, action="append", metavar="NAME=VALUE")
    parser.add_argument(
        "--feature", dest="features", type=_answer, action="append", metavar="NAME=VALUE", help="for the take-up model"
    )
    parser.add_argument(
        "--rate", type=typed(lambda text: read_rate(text, PLAIN)), help="or +0.75 over the index; default: recommended"
    )
    for name in (
        "name",
        "sector",
        "product",
        "collateral",
        "officer",
        "approver",
        "override-reason",
        "exception-reason",
    ):
        parser.add_argument(f"--{name}")
    for name in ("collateral-value", "deposits", "other-income", "income", "other-payments"):
        parser.add_argument(f"--{name}", type=money)
    parser.add_argument("--floating", action=argparse.BooleanOptionalAction, help="default: as the product has it")
    for name in ("rate-floor", "rate-cap", "drawn", "commitment-fee"):
        parser.add_argument(f"--{name}", type=percent)
    parser.add_argument(
        "--save", action="store_true", help="as a draft; as offered, if the customer's sheet is written"
    )
    parser.add_argument("--fee", type=typed(lambda text: read_fee(text, PLAIN)), help="upfront: 500 or 1%%")
    parser.add_argument("--fee-treatment", **one_of(FeeTreatment))
    parser.add_argument("--periodic-fee", type=money, help="with each payment")
    _add_shape(parser)
    parser.add_argument("--pdf", type=Path, metavar="FILE", help="write the customer's sheet")
    parser.add_argument("--internal", action="store_true", help="with --pdf: the internal sheet instead")


def _answer(text: str) -> tuple[str, float | str]:
    name, _, value = text.partition("=")
    try:
        return name, float(PLAIN.read_number(value))
    except InputError:
        return name, value


def _add_shape(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--frequency", **one_of(Frequency))
    parser.add_argument("--repayment", **one_of(Repayment))
    parser.add_argument("--start", type=day, metavar="DATE", help="default: today")
    parser.add_argument("--first-payment", type=day, metavar="DATE", help="default: one period after the start")
    parser.add_argument("--day-count", **one_of(DayCount))
    parser.add_argument("--rounding", help="of the level payment", **one_of(Rounding))
    parser.add_argument("--interest-only", type=months, metavar="MONTHS")
    parser.add_argument("--balloon", type=money, help="left to pay with the last payment")
    parser.add_argument("--amortised-over", type=months, metavar="MONTHS", help="size the payments on a longer term")


def _given(options: Options, names: tuple[str, ...]) -> dict[str, Any]:
    values = {name: getattr(options, name, None) for name in names}
    return {
        name: tuple(value) if isinstance(value, list) else value for name, value in values.items() if value is not None
    }


def _pass_over_sizing(options: Options, terms: Terms) -> None:
    if terms.repayment is not Repayment.ANNUITY:
        options.pass_over("this loan has no level payment", "rounding", "textbook_payment")


def _pass_over_idle(options: Options, quote: "Quote") -> None:
    """A request carries every option, so here are those that it can carry to no purpose."""
    request = quote.request
    _pass_over_sizing(options, quote.offer.terms)
    if not (options.pdf or options.save):
        kept = ("name", "officer", "approver", "exception_reason", "override_reason")
        idle = kept[:-1] if request.factors and request.grade else kept
        options.pass_over("it is only printed by --pdf and kept by --save", *idle)
    if not request.factors:
        options.pass_over("without --factor there is no rating to override", "override_reason")
    if request.income is None:
        options.pass_over("affordability is tested only with --income", "other_payments")
    if request.repayment not in (None, quote.offer.terms.repayment):
        options.pass_over("a credit line is repaid at its end", "repayment")


def _schedule(options: Options) -> None:
    frequency = options.frequency or Frequency.MONTHLY
    decimals = policy_of(options).rules.decimals if options.decimals is None else options.decimals
    terms = terms_from(
        options.amount,
        options.rate,
        options.payments if options.term is None else periods_in(options.term, frequency),
        options.payment,
        options.start or date.today(),
        frequency,
        decimals=decimals,
        textbook_payment=options.textbook_payment,
        **_given(options, _SHAPE),
    )
    schedule = build_schedule(terms)
    _pass_over_sizing(options, terms)
    report = schedule_report(schedule, decimals)
    if options.out:
        from services.tables.writer import write_reports

        write_reports(options.out, [report])
    remark(sentences(schedule_warnings(schedule, terms), PLAIN))
    result = {
        "amount": terms.amount,
        "rate": rate_in_percent(terms),
        "payment": schedule.payment,
        "total_interest": schedule.total_interest,
    }
    head = [
        (label(name), PLAIN.rate(value) if name == "rate" else PLAIN.number(value, decimals))
        for name, value in result.items()
    ]
    show(options.json, result | {"rows": [row._asdict() for row in schedule.rows]}, facts("Loan", head), report)


def _apr(options: Options) -> None:
    from services.tapes.flows import FLOWS, apr_of_table

    table = table_of(options, FLOWS)
    rate, unit = apr_of_table(table, options.rule, options.frequency)
    remark(table.account())
    if options.frequency and options.rule is AprRule.US and unit != period_of(options.frequency):
        options.pass_over("with one advance and one payment, the term is the unit period, up to a year", "frequency")
    said = f"APR {PLAIN.percent(rate, 4)}\nThe unit period is {unit}."
    show(options.json, {"apr": rate, "unit_period": str(unit)}, said)


def _quote(options: Options) -> None:
    from services.desk.quoting.make import make_quote
    from services.desk.quoting.quote import Decision
    from services.desk.views.as_json import quote_json
    from services.desk.views.sheets import quote_sheet
    from services.desk.views.summary import Summary

    if options.internal and not options.pdf:
        raise InputError("It chooses the sheet that --pdf writes, so give --pdf too.", "internal")
    policy, asked = policy_of(options), _given(options, tuple(field.name for field in fields(Request)))
    rate = asked.pop("rate", {})
    if "spread" in rate and not asked.get("floating", policy.product(asked.get("product")).usual.floating):
        rate = {"rate": rate["spread"]}  # a fixed rate has no index, so a script's sign is only a sign
    quote = make_quote(Request(**asked | rate), policy, date.today())
    if options.pdf and (quote.is_unlawful or (quote.decision is Decision.DECLINE and not options.internal)):
        remark(["No PDF was written: a loan outside policy has no offer to print."])
    elif options.pdf:
        from ui.printing import write_pdf_headless

        remark(write_pdf_headless(quote_sheet(quote, internal=options.internal), options.pdf))
    if options.pdf and not options.internal and quote.lacks_reason:
        remark(["Warning: this is an exception. It cannot be saved as offered until --exception-reason is given."])
    if options.save:
        from services.desk.saved.quotes import Status, save

        is_offered = (
            options.pdf and not options.internal and quote.decision is not Decision.DECLINE and not quote.lacks_reason
        )
        remark([f"Saved {quote.reference} as {save(quote, Status.OFFERED if is_offered else Status.DRAFT).status}."])
    summary, result = Summary(quote, PLAIN), quote_json(quote)
    lines = [summary.verdict, *result["warnings"]]
    said = {line.rstrip(".") for line in lines}
    verdict = "\n".join([*dict.fromkeys(lines), *(line for line in summary.notices() if line.rstrip(".") not in said)])
    _pass_over_idle(options, quote)
    figures = [facts("Pricing", summary.pricing()), facts("Terms", summary.terms())]
    show(
        options.json,
        result | ({"id": quote.reference} if options.save else {}),
        verdict,
        *(figures if quote.has_rate else []),
    )
