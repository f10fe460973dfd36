"""Flags for the parts of a loan. Each takes the text that `services.policy.part_text` reads."""

import argparse

from domain.loan.structure import Between, Keeps
from services.policy.parts import Kind
from ui.cli.flags.arguments import one_of

_SCHEDULED = {
    Kind.RATE_CHANGE: ("N=RATE", "from payment N: 13=12; 13=+1.5, over the opening rate; or 13=index+2.5"),
    Kind.DRAW: ("DATE=SUM", "this part of the amount is paid out on that day"),
    Kind.PAY_IN: ("10,11,12", "instalments fall only in these months"),
    Kind.HOLIDAY: ("7-9", "these payments are not instalments"),
    Kind.STEP_UP: ("PERCENT", "instalments rise by this after each year"),
    Kind.EXTRA: ("N=SUM", "paid on top of payment N"),
    Kind.COMPOUNDING: ("semiannual|annual", "how the quoted rate compounds"),
    Kind.WORKING_DAYS: ("COUNTRY", "move due dates to its working days: US, DE-BY"),
    Kind.CHARGE: (
        "NAME=SIZE,...",
        "then any of upfront, each, yearly; paid, deducted, financed; third-party; not-in-apr",
    ),
    Kind.PREPAYMENT_FEE: ("3,2,1", "percent of what is repaid early, by year"),
    Kind.SETTLE: ("DATE", "what repaying everything on that day would cost"),
}
_PRICED = {
    Kind.GUARANTEE: ("SHARE=WHO", "75=Aaa, or a guarantor that the policy names"),
    Kind.SECURITY: ("KIND=VALUE", "a further piece of collateral"),
    Kind.RIVAL: ("RATE=FEE", "another bank's offer, to compare and match: 6.1=2%%"),
    Kind.CONDITION: ("TEXT", "printed on the sheet"),
}


def add_parts(parser: argparse.ArgumentParser, *, is_priced: bool) -> None:
    """`is_priced` adds those that only a quote has."""
    add = parser.add_argument_group("parts of the loan").add_argument
    for kind, (form, meaning) in (_SCHEDULED | _PRICED if is_priced else _SCHEDULED).items():
        add(f"--{kind.replace('_', '-')}", action="append", metavar=form, help=meaning)
    add("--flat", action="store_const", const=[""], help="interest is amount x rate x years")
    add("--between", help="what is paid out of season or on holiday; default: nothing", **one_of(Between))
    add("--extra-keeps", help="what an extra payment leaves as it was; default: the payment", **one_of(Keeps))
