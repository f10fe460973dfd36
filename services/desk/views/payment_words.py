"""What is paid when, and for how long. Every phrase is read from the schedule's rows, never from what was typed."""

from collections.abc import Callable
from decimal import Decimal
from itertools import pairwise, takewhile

from domain.errors import listed
from domain.loan.pattern import Purpose, Run, Trend, is_like, runs, trend
from domain.loan.terms import Repayment
from services.desk.quoting.quote import Offer
from services.language.words import EACH_PERIOD, MONTHS, counted

_Money = Callable[[Decimal], str]


def _regular_amounts(offer: Offer) -> list[Decimal]:
    """Extra payments and yearly charges are told apart from these."""
    each = offer.costs.with_each
    return [row.payment - row.extra + each for row in offer.schedule.rows]


def _runs(offer: Offer) -> list[Run]:
    terms, rows = offer.terms, offer.schedule.rows
    leaves_a_sum = terms.balloon or terms.sized_payments > terms.payments or terms.repayment is Repayment.BULLET
    return runs(rows, _regular_amounts(offer), has_balloon=bool(leaves_a_sum) and len(rows) == terms.payments)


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

    rows, found = offer.schedule.rows, _runs(offer)
    is_in_order = all(run.numbers[-1] - run.numbers[0] + 1 == len(run.numbers) for run in found) and all(
        earlier.numbers[-1] < later.numbers[0] for earlier, later in pairwise(found)
    )

    def phrase(run: Run) -> str:
        if run.purpose is Purpose.LAST:
            return f"a last one {_size(run, money)}"
        if run.purpose is Purpose.BALLOON:
            has_more = offer.terms.balloon and not offer.terms.structure.extras
            asked = f" (the last instalment and the {money(offer.terms.balloon)} left over)" if has_more else ""
            return f"a balloon payment {_size(run, money)}{asked}"
        count = len(run.numbers)
        if run.purpose is Purpose.NOTHING:
            due = f"only charges of {money(run.amounts[0])}" if run.amounts[0] else "nothing"
            return f"{counted(count, 'due date')} with {due} to pay"
        noun = "interest-only payment" if run.purpose is Purpose.INTEREST else "payment"
        months = list(dict.fromkeys(rows[number - 1].date.month for number in run.numbers))
        when = "" if is_in_order or len(months) > 6 else f" in {listed((MONTHS[month - 1] for month in months), 'and')}"
        return f"{counted(count, noun)} {_size(run, money)}{when}"

    return (", then " if is_in_order else "; ").join(map(phrase, found))


def payment_caption(offer: Offer) -> str:
    """What stands beside the headline payment, so that it is never taken for one that it is not."""
    terms, rows, amounts = offer.terms, offer.schedule.rows, _regular_amounts(offer)
    periods = terms.timeline[: len(rows) - 1]
    places = [place for place, period in enumerate(periods) if not period.is_skipped] + [len(rows) - 1]
    if len(rows) == 1 or not any(amounts[:-1]):
        return "in one payment"
    waiting = min(terms.interest_only, len(rows) - 1)
    first = next((place for place in places if place >= waiting and amounts[place] == offer.payment), places[-1])
    later = [place for place in places if place >= first and (place < places[-1] or amounts[place] == offer.payment)]
    onward = [amounts[place] for place in later]
    kind = "" if rows[first].principal != rows[first].extra else ", interest only"
    if len(onward) < 2 or not is_like(onward[0], onward[1]):
        return {0: "first payment", len(rows) - 1: "last payment"}.get(first, f"payment no. {first + 1}") + kind
    each, slope = EACH_PERIOD[terms.frequency], trend(onward)
    if terms.structure.season:
        each += " in season"
    elif first:
        each += f" from no. {first + 1}"
    is_resized = (terms.structure.rate_changes or terms.structure.extras) and not terms.structure.step_up
    if (
        slope is not Trend.LEVEL
        and is_resized
        and terms.repayment is Repayment.ANNUITY
        and not kind
        and onward[0] == onward[1]
    ):
        return f"{each} to no. {later[len(list(takewhile(onward[0].__eq__, onward))) - 1] + 1}"
    if not terms.structure.season and later[-1] - first >= len(later):
        kind += ", holiday aside"
    return each + kind + ("" if slope is Trend.LEVEL else f", {slope.name.lower()}")
