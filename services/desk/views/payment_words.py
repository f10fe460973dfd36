"""What is paid when, and for how long. Every phrase is read from the schedule's rows, never from what was typed."""

from collections.abc import Callable
from decimal import Decimal

from domain.loan.pattern import Purpose, Run, Trend, is_like, runs, trend
from domain.loan.terms import Repayment
from services.desk.quoting.quote import Offer
from services.language.words import EACH_PERIOD, counted

_Money = Callable[[Decimal], str]


def _runs(offer: Offer) -> list[Run]:
    terms, rows = offer.terms, offer.schedule.rows
    leaves_a_sum = terms.balloon or terms.sized_payments > terms.payments or terms.repayment is Repayment.BULLET
    return runs(rows, offer.amounts_due, has_balloon=bool(leaves_a_sum) and len(rows) == terms.payments)


def _size(run: Run, money: _Money) -> str:
    match trend(run.amounts):
        case Trend.LEVEL:
            return f"of {money(run.amounts[0])}"
        case Trend.VARYING:
            return f"between {money(min(run.amounts))} and {money(max(run.amounts))}"
        case slope:
            return f"{slope.name.lower()} from {money(run.amounts[0])} to {money(run.amounts[-1])}"


def payments_words(offer: Offer, money: _Money) -> str:
    """All the payments in a phrase: "59 payments of 996.00, then a last one of 995.87"."""

    def phrase(run: Run) -> str:
        if run.purpose is Purpose.LAST:
            return f"a last one {_size(run, money)}"
        if run.purpose is Purpose.BALLOON:
            asked = (
                f" (the last instalment and the {money(offer.terms.balloon)} left over)" if offer.terms.balloon else ""
            )
            return f"a balloon payment {_size(run, money)}{asked}"
        noun = "interest-only payment" if run.purpose is Purpose.INTEREST else "payment"
        return f"{counted(len(run.numbers), noun)} {_size(run, money)}"

    return ", then ".join(map(phrase, _runs(offer)))


def payment_caption(offer: Offer) -> str:
    """What stands beside the headline payment, so that it is never taken for one that it is not."""
    rows, amounts = offer.schedule.rows, offer.amounts_due
    if len(rows) == 1:
        return "in one payment"
    waiting = min(offer.terms.interest_only, len(rows) - 1)
    first = amounts.index(offer.payment, waiting)
    onward = amounts[first:-1] if amounts[-1] != offer.payment else amounts[first:]
    kind = "" if rows[first].principal else ", interest only"
    if len(onward) < 2 or not is_like(onward[0], onward[1]):
        return {0: "first payment", len(rows) - 1: "last payment"}.get(first, f"payment no. {first + 1}") + kind
    each = EACH_PERIOD[offer.terms.frequency] + (f" from no. {first + 1}" if first else "") + kind
    slope = trend(onward)
    return each if slope is Trend.LEVEL else f"{each}, {slope.name.lower()}"
