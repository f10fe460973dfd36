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


def add_commands(commands: Commands) -> None:
    parser = command(
        commands,
        "schedule",
        "The repayment schedule, from any three of amount, rate, term and payment.",
        "schedule:run",
    )
    parser.add_argument("--amount", type=money)
    parser.add_argument("--rate", type=percent)
    length = parser.add_mutually_exclusive_group()
    length.add_argument("--term", type=months, metavar="MONTHS")
    length.add_argument("--payments", type=int, metavar="COUNT")
    parser.add_argument("--payment", type=money)
    _add_shape(parser)
    parser.add_argument("--keep-payment", action="store_true", help="pay --payment itself, with a smaller last one")
    parser.add_argument("--apr-rule", help="default: the policy's", **one_of(AprRule))
    add_parts(parser, is_priced=False)
    parser.add_argument("--decimals", type=int, choices=(0, 2, 3), help="of the currency; default: the policy's")
    parser.add_argument("--out", type=Path, metavar="FILE", help="also write it as .xlsx or .csv")

    parser = command(commands, "apr", "The APR of dated flows.", "apr:run")
    add_table(parser, "FLOWS", "date, advance, payment")
    parser.add_argument("--rule", required=True, **one_of(AprRule))
    parser.add_argument("--frequency", help="default: found from the dates", **one_of(Frequency))

    parser = command(commands, "quote", "Price one loan.", "quote:run")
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
        "branch",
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
    parser.add_argument("--existing", type=money, help="what the borrower already owes the bank")
    deal = parser.add_mutually_exclusive_group()
    deal.add_argument("--version-of", metavar="ID", help="it is another version of that saved quote's loan")
    deal.add_argument("--loan-with", metavar="ID", help="it is another loan in that saved quote's deal")
    parser.add_argument("--fee", type=typed(lambda text: read_fee(text, PLAIN)), help="upfront: 500 or 1%%")
    parser.add_argument("--fee-treatment", **one_of(FeeTreatment))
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
    parser.add_argument("--frequency", **one_of(Frequency))
    parser.add_argument("--repayment", **one_of(Repayment))
    parser.add_argument("--start", type=day, metavar="DATE", help="default: today")
    parser.add_argument("--first-payment", type=day, metavar="DATE", help="default: one period after the start")
    parser.add_argument("--day-count", **one_of(DayCount))
    parser.add_argument("--rounding", help="of the level payment", **one_of(Rounding))
    parser.add_argument(
        "--textbook-payment", action=argparse.BooleanOptionalAction, help="size the payment on equal periods"
    )
    parser.add_argument("--interest-only", type=months, metavar="MONTHS")
    parser.add_argument("--balloon", type=money, help="left to pay with the last payment")
    parser.add_argument("--amortised-over", type=months, metavar="MONTHS", help="size the payments on a longer term")
