"""A part as a line of text: on the command line, in a product's usual parts, and in a saved quote.

Scripts and stored files depend on these forms, so they only ever grow. Numbers have a decimal point.
"""

import re
from contextlib import suppress
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import TypeVar

from domain.errors import InputError
from domain.loan.fees import Due, FeeTreatment
from domain.loan.structure import Between, Keeps
from services.language.numbers import PLAIN
from services.policy import parts
from services.policy.parts import Basis, Kind, LoanPart

EXAMPLES = {
    Kind.SECURITY: "Cash deposit=50000",
    Kind.GUARANTEE: "75=Aaa",
    Kind.CHARGE: "Insurance=22.50,each,third-party",
    Kind.RATE_CHANGE: "13=12, 13=+1.5 or 13=index+2.5",
    Kind.DRAW: "2027-06-15=200000",
    Kind.PAY_IN: "10,11,12",
    Kind.HOLIDAY: "7-9",
    Kind.STEP_UP: "3",
    Kind.PREPAYMENT_FEE: "3,2,1",
    Kind.COMPOUNDING: "semiannual or annual",
    Kind.FLAT: "",
    Kind.WORKING_DAYS: "US",
    Kind.CONDITION: "Signed accounts before the loan is paid out",
    Kind.EXTRA: "24=5000",
    Kind.SETTLE: "2029-06-30",
    Kind.RIVAL: "6.1, or 6.1=2% with its fee",
}
_TIMES = {"semiannual": 2, "annual": 1}
_THIRD_PARTY, _NOT_IN_APR = "third-party", "not-in-apr"
_Word = TypeVar("_Word", bound=StrEnum)


def _without(text: str, known: set[str]) -> tuple[str, set[str]]:
    """Takes these words off the end, so that a sum may have commas of its own."""
    items, found = text.split(","), set()
    while len(items) > 1 and (word := items[-1].strip().lower().replace("_", "-")) in known:
        found.add(word)
        items.pop()
    return ",".join(items), found


def _one(words: set[str], usual: _Word) -> _Word:
    given = [choice for choice in type(usual) if choice in words]
    if len(given) > 1:
        raise InputError(f'"{given[0]}" and "{given[1]}" cannot go together.')
    return given[0] if given else usual


def _sum_or_share(text: str) -> tuple[Decimal, bool]:
    return (PLAIN.read_percent(text), True) if "%" in text else (PLAIN.read_money(text), False)


def _rate_change(number: str, rate: str) -> parts.RateChange:
    if signed := re.fullmatch(r"\s*(.*?[^\W\d].*?|)\s*([-+])\s*([0-9.][^-+]*)", rate):
        index, spread = signed[1], PLAIN.read_percent(signed[3]) * (1 if signed[2] == "+" else -1)
    elif re.match(r"\s*[^\W\d]", rate):
        index, spread = rate.strip(), Decimal(0)
    else:
        return parts.RateChange(int(number), PLAIN.read_percent(rate))
    basis = Basis.INDEX if index else Basis.OPENING
    return parts.RateChange(int(number), spread, basis, "" if index.lower() == "index" else index)


def _read(kind: Kind, text: str, between: Between, keeps: Keeps) -> LoanPart | None:
    left, equals, right = (
        side.strip() for side in (text.rpartition if kind in (Kind.CHARGE, Kind.SECURITY) else text.partition)("=")
    )
    match kind:
        case Kind.RATE_CHANGE if equals:
            return _rate_change(left, right)
        case Kind.DRAW if equals:
            return parts.Draw(date.fromisoformat(left), PLAIN.read_money(right))
        case Kind.PAY_IN:
            months, words = _without(text, set(Between))
            return parts.Season(tuple(dict.fromkeys(map(int, months.split(",")))), _one(words, between))
        case Kind.HOLIDAY:
            span, words = _without(text, set(Between))
            first, dash, last = span.partition("-")
            return parts.Holiday(int(first), int(last if dash else first), _one(words, between))
        case Kind.STEP_UP:
            return parts.StepUp(PLAIN.read_percent(text))
        case Kind.EXTRA if equals:
            amount, words = _without(right, set(Keeps))
            return parts.Extra(int(left), PLAIN.read_money(amount), _one(words, keeps))
        case Kind.COMPOUNDING if text.lower() in _TIMES:
            return parts.Compounding(_TIMES[text.lower()])
        case Kind.FLAT if not text:
            return parts.Flat()
        case Kind.WORKING_DAYS if text:
            return parts.WorkingDays(text.upper())
        case Kind.CHARGE if left:
            size, words = _without(right, {*Due, *FeeTreatment, _THIRD_PARTY, _NOT_IN_APR})
            timing = _one(words, Due.UPFRONT), _one(words, FeeTreatment.PAID)
            return parts.Charge(left, *_sum_or_share(size), *timing, _THIRD_PARTY in words, _NOT_IN_APR not in words)
        case Kind.GUARANTEE if right:
            return parts.Guarantee(PLAIN.read_percent(left), right)
        case Kind.SECURITY if left:
            return parts.Security(left, PLAIN.read_money(right))
        case Kind.PREPAYMENT_FEE:
            return parts.PrepaymentFee(tuple(map(PLAIN.read_percent, text.split(","))))
        case Kind.SETTLE:
            return parts.Settle(date.fromisoformat(text))
        case Kind.RIVAL:
            return parts.Rival(PLAIN.read_percent(left), *_sum_or_share(right or "0"))
        case Kind.CONDITION if text:
            return parts.Condition(text)
    return None


def read_part(kind: Kind, text: str, between: Between = Between.NOTHING, keeps: Keeps = Keeps.PAYMENT) -> LoanPart:
    """`between` and `keeps` apply where the text does not end in a word of its own for them."""
    cause = ""
    with suppress(ValueError):
        try:
            if part := _read(kind, text.strip(), between, keeps):
                return part
        except InputError as error:
            cause = f" {error}"
    form = f"Write it as {EXAMPLES[kind]}." if EXAMPLES[kind] else "It takes no value."
    raise InputError(f'"{text}" cannot be read.{cause} {form}', kind)


def part_text(part: LoanPart) -> str:
    """What `read_part` reads back as the same part."""
    match part:
        case parts.RateChange(number, rate, Basis.WHOLE):
            return f"{number}={rate:f}"
        case parts.RateChange(number, rate, basis, index):
            return f"{number}={(index or 'index') if basis is Basis.INDEX else ''}{rate:+f}"
        case parts.Draw(day, amount):
            return f"{day}={amount:f}"
        case parts.Season(months, between):
            return ",".join([*map(str, months), between])
        case parts.Holiday(first, last, between):
            return f"{first}-{last},{between}"
        case parts.StepUp(percent):
            return f"{percent:f}"
        case parts.Extra(number, amount, keeps):
            return f"{number}={amount:f},{keeps}"
        case parts.Compounding(times):
            return next(word for word, count in _TIMES.items() if count == times)
        case parts.WorkingDays(text) | parts.Condition(text):
            return text
        case parts.Charge(name, size, is_percent, due, treatment, is_third_party, in_apr):
            marks = [_THIRD_PARTY] * is_third_party + [_NOT_IN_APR] * (not in_apr)
            return ",".join([f"{name}={size:f}{'%' * is_percent}", due, treatment, *marks])
        case parts.Guarantee(share, guarantor):
            return f"{share:f}={guarantor}"
        case parts.Security(collateral, value):
            return f"{collateral}={value:f}"
        case parts.PrepaymentFee(percents):
            return ",".join(f"{percent:f}" for percent in percents)
        case parts.Settle(day):
            return day.isoformat()
        case parts.Rival(rate, fee, is_percent):
            return f"{rate:f}={fee:f}{'%' * is_percent}"
    return ""
