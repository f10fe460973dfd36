"""A part in one line, for the form."""

from decimal import Decimal

from domain.errors import listed
from domain.loan.fees import Due
from domain.loan.structure import Between, Keeps
from services.desk.views.clause_words import COMPOUNDED, ClauseWords
from services.desk.views.summary import Summary
from services.language.numbers import NumberStyle
from services.language.words import MONTHS, day_words
from services.policy import parts
from services.policy.parts import TITLES, Basis, Kind, LoanPart

_DUE = {Due.UPFRONT: "", Due.EACH: " each payment", Due.YEARLY: " a year"}
_LONGEST = 60  # characters of a condition


def part_words(part: LoanPart, style: NumberStyle, *, for_customer: bool = False) -> str:
    """A customer is not shown a guarantor, which may be a grade."""

    def size(amount: Decimal, is_percent: bool = False) -> str:
        return f"{style.short(amount)}%" if is_percent else style.short(amount, 3, 2 * (amount != int(amount)))

    def paying(between: Between) -> str:
        return ", interest between" if between is Between.INTEREST else ""

    match part:
        case parts.RateChange(number, rate, Basis.WHOLE):
            return f"From payment {number}: {style.rate(rate)}"
        case parts.RateChange(number, rate, basis, index):
            base = (index or "index") if basis is Basis.INDEX else "opening rate"
            return f"From payment {number}: {base} {'−' if rate < 0 else '+'} {style.short(abs(rate))}"
        case parts.Draw(day, amount):
            return f"Draw {size(amount)} on {day_words(day)}"
        case parts.Season(months, between):
            return f"Pay in {listed((MONTHS[(month - 1) % 12] for month in months), 'and')}{paying(between)}"
        case parts.Holiday(first, last, between):
            return f"Holiday: {f'payments {first} to {last}' if first != last else f'payment {first}'}{paying(between)}"
        case parts.StepUp(percent):
            return f"Instalments {'fall' if percent < 0 else 'rise'} {size(abs(percent), True)} a year"
        case parts.Extra(number, amount, keeps):
            return f"{size(amount)} extra with no. {number}{', then pay less' if keeps is Keeps.TERM else ''}"
        case parts.Compounding(times):
            return f"Rate {COMPOUNDED[times]}"
        case parts.WorkingDays(country):
            return f"Due on working days ({country})"
        case parts.Charge(name, amount, is_percent, due, treatment, is_third_party, in_apr):
            marks = (
                [treatment] * (treatment != "paid") + ["third party"] * is_third_party + ["not in APR"] * (not in_apr)
            )
            return ", ".join([f"{name}: {size(amount, is_percent)}{_DUE[due]}", *marks])
        case parts.Guarantee(share, guarantor):
            return f"{size(share, True)} guaranteed{'' if for_customer else f': {guarantor}'}"
        case parts.Security(collateral, value):
            return f"{collateral}, worth {size(value)}"
        case parts.PrepaymentFee(percents):
            return f"Early repayment fee {'–'.join(map(style.short, percents))}%"
        case parts.Settle(day):
            return f"Settle on {day_words(day)}"
        case parts.Rival(rate, fee, is_percent):
            return f"Another bank: {style.rate(rate)}, {f'fee {size(fee, is_percent)}' if fee else 'no fee'}"
        case parts.Condition(text):
            return f"Condition: {text if len(text) <= _LONGEST else text[: _LONGEST - 1] + '…'}"
    return TITLES[part.kind]


def answer_to(kind: Kind, summary: Summary) -> str:
    """What the quote says to a part that asks a question; nothing for any other."""
    offer, rival = summary.quote.offer, summary.quote.rival
    if kind is Kind.EXTRA and offer.saving:
        return f"In all, that {ClauseWords(offer, summary.style, summary.number).saving()}."
    if kind is Kind.SETTLE and offer.settlement:
        return f"That costs {summary.number(offer.settlement.total)}."
    if kind is Kind.RIVAL and rival:
        apr = summary.quote.policy.rules.apr_label
        return (
            f"Their {apr} is {summary.percent(rival.apr)} and total cost {summary.number(rival.total_cost)}; "
            f"ours {summary.percent(offer.apr)} and {summary.number(offer.total_cost)}."
        ) + " Both include third parties’ charges." * any(charge.is_third_party for charge in offer.charges)
    return ""
