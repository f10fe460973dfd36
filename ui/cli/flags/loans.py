"""Flags of the commands for one loan: schedule, apr and quote."""

import argparse
from pathlib import Path

from domain.errors import InputError
from domain.loan.apr import AprRule
from domain.loan.dates import DayCount, Frequency
from domain.loan.fees import FeeTreatment
from domain.loan.money import Rounding
from domain.loan.terms import Repayment
from services.desk.views.typed import read_fee, read_rate
from services.language.numbers import PLAIN
from ui.cli.flags.arguments import Commands, add_table, command, day, money, months, one_of, percent, typed
from ui.cli.flags.parts import add_parts

_TEXTS = {
    "name": "the borrower's",
    "sector": "one of the policy's; with none, the risk limits take its first",
    "product": "default: the policy's first",
    "collateral": "one of the policy's kinds; default: unsecured",
    "officer": "your name, for the sheet",
    "branch": "for the sheet and the outcomes",
    "approver": "who approved an exception, where the policy lists no approvers",
    "override-reason": "why --grade differs from the scorecard's",
    "exception-reason": "why an exception should be made",
}
_SUMS = {
    "collateral-value": "its market value",
    "deposits": "the average balance that comes with the loan",
    "other-income": "the bank's other fees that come with it, a year",
    "income": "the borrower's, a year; turns on the affordability check",
    "other-payments": "on the borrower's other debts, a year",
    "existing": "what the borrower already owes the bank",
}
_PERCENTS = {
    "rate-floor": "the lowest that a floating rate can be",
    "rate-cap": "the highest that a floating rate can be",
    "drawn": "the share of a credit line that is usually in use",
    "commitment-fee": "a year, on what is not drawn",
}


def add_commands(commands: Commands) -> None:
    parser = command(
        commands,
        "schedule",
        "The repayment schedule, from any three of amount, rate, term and payment.",
        "schedule:run",
    )
    parser.add_argument("--amount", type=money, help="what is lent")
    parser.add_argument("--rate", type=percent, help="nominal, a year")
    length = parser.add_mutually_exclusive_group()
    length.add_argument("--term", type=months, metavar="MONTHS", help="or years, as in 5y")
    length.add_argument("--payments", type=int, metavar="COUNT", help="in place of --term")
    parser.add_argument("--payment", type=money, help="the regular one; whichever figure is left out is found")
    _add_shape(parser)
    parser.add_argument("--keep-payment", action="store_true", help="pay --payment itself, with a smaller last one")
    parser.add_argument("--apr-rule", help="default: the policy's", **one_of(AprRule))
    add_parts(parser, is_priced=False)
    parser.add_argument("--decimals", type=int, choices=(0, 2, 3), help="of the currency; default: the policy's")
    parser.add_argument("--out", type=Path, metavar="FILE", help="also write it as .xlsx or .csv")

    parser = command(commands, "apr", "The APR of dated flows.", "apr:run")
    add_table(parser, "FLOWS", "date, advance, payment")
    parser.add_argument("--rule", required=True, **one_of(AprRule), help="Regulation Z, or the EU's APRC")
    parser.add_argument("--frequency", help="default: found from the dates", **one_of(Frequency))

    parser = command(commands, "quote", "Price one loan.", "quote:run")
    parser.add_argument("--amount", type=money, required=True, help="what is asked for, or a credit line's limit")
    parser.add_argument("--term", type=months, required=True, metavar="MONTHS", help="or years, as in 5y")
    parser.add_argument("--grade", help="or rate the borrower with --factor")
    parser.add_argument(
        "--factor",
        dest="factors",
        type=_answer,
        action="append",
        metavar="NAME=VALUE",
        help="an answer for the scorecard",
    )
    parser.add_argument(
        "--feature", dest="features", type=_answer, action="append", metavar="NAME=VALUE", help="for the take-up model"
    )
    parser.add_argument(
        "--rate", type=typed(lambda text: read_rate(text, PLAIN)), help="or +0.75 over the index; default: recommended"
    )
    for name, meaning in _TEXTS.items():
        parser.add_argument(f"--{name}", help=meaning)
    for reader, meanings in ((money, _SUMS), (percent, _PERCENTS)):
        for name, meaning in meanings.items():
            parser.add_argument(f"--{name}", type=reader, help=meaning)
    parser.add_argument("--floating", action=argparse.BooleanOptionalAction, help="default: as the product has it")
    parser.add_argument(
        "--save", action="store_true", help="as a draft; as offered, if the customer's sheet is written"
    )
    deal = parser.add_mutually_exclusive_group()
    deal.add_argument("--version-of", metavar="ID", help="it is another version of that saved quote's loan")
    deal.add_argument("--loan-with", metavar="ID", help="it is another loan in that saved quote's deal")
    parser.add_argument("--fee", type=typed(lambda text: read_fee(text, PLAIN)), help="upfront: 500 or 1%%")
    parser.add_argument("--fee-treatment", **one_of(FeeTreatment), help="of the upfront fee; default: the product's")
    parser.add_argument("--periodic-fee", type=money, help="with each payment")
    _add_shape(parser)
    parser.add_argument("--index", metavar="NAME", help="float on this one of the policy's indices")
    parser.add_argument("--spread", type=percent, help="over the index, in place of --rate")
    parser.add_argument(
        "--no-usual-parts",
        dest="takes_usual_parts",
        action="store_const",
        const=False,
        help="leave out the product's usual parts and charges",
    )
    add_parts(parser, is_priced=True)
    parser.add_argument("--pdf", type=Path, metavar="FILE", help="write the customer's sheet")
    parser.add_argument("--excel", type=Path, metavar="FILE", help="write the customer's workbook")
    parser.add_argument("--internal", action="store_true", help="with --pdf: the internal sheet instead")


def _answer(text: str) -> tuple[str, float | str]:
    name, _, value = text.partition("=")
    try:
        return name, float(PLAIN.read_number(value))
    except InputError:
        return name, value


def _add_shape(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--frequency", **one_of(Frequency), help="of the payments")
    parser.add_argument("--repayment", **one_of(Repayment), help="how the principal is repaid")
    parser.add_argument("--start", type=day, metavar="DATE", help="default: today")
    parser.add_argument("--first-payment", type=day, metavar="DATE", help="default: one period after the start")
    parser.add_argument("--day-count", **one_of(DayCount), help="how days become interest")
    parser.add_argument("--rounding", help="of the level payment", **one_of(Rounding))
    parser.add_argument(
        "--textbook-payment", action=argparse.BooleanOptionalAction, help="size the payment on equal periods"
    )
    parser.add_argument("--interest-only", type=months, metavar="MONTHS", help="at the start, with no principal repaid")
    parser.add_argument("--balloon", type=money, help="left to pay with the last payment")
    parser.add_argument("--amortised-over", type=months, metavar="MONTHS", help="size the payments on a longer term")
