"""The sentence for each typed reason."""

from collections.abc import Iterable
from decimal import Decimal

from domain.errors import listed
from services.language.numbers import NumberStyle
from services.language.words import day_words
from services.pricing import reasons as why
from services.reports.check_words import breach_words, span_words

_CEILINGS = {
    why.Ceiling.MARGIN: "the policy's limit on the margin over the floor",
    why.Ceiling.RATES_SEEN: "the highest rate that the take-up model has seen",
}
_CAPS = {
    why.CapKind.AGREED: "the agreed highest rate",
    why.CapKind.PRODUCT: "this product's cap",
    why.CapKind.LAW: "the legal cap",
}


def sentences(reasons: Iterable[why.Reason | None], style: NumberStyle) -> tuple[str, ...]:
    """One for each reason that is there."""
    return tuple(sentence(reason, style) for reason in reasons if reason is not None)


def sentence(reason: why.Reason, style: NumberStyle) -> str:
    """With its full stop."""
    words = _of_advice(reason, style) or _of_verdict(reason, style) or _of_warning(reason, style)
    if words is None:
        raise TypeError(f"{type(reason).__name__} has no sentence")
    return words


def _cap(cap: why.Cap, style: NumberStyle) -> str:
    return f"{_CAPS[cap.kind]} of {style.percent(cap.rate)} {cap.apr_label}".strip()


def _risks(breaches: Iterable[why.RiskReading], style: NumberStyle) -> str:
    return listed(
        (
            f"the {name} risk is {style.percent(risk)} against a limit of {style.percent(most)}"
            for name, risk, most in breaches
        ),
        "and",
    )


def _apart(shown: float | Decimal, other: float | Decimal, style: NumberStyle) -> str:
    """With enough decimals to show that it differs from `other`."""
    digits = (count for count in range(2, 6) if round(float(shown), count) != round(float(other), count))
    return style.percent(shown, next(digits, 6))


def _of_advice(reason: why.Reason, style: NumberStyle) -> str | None:
    match reason:
        case why.ByExpectedProfit():
            return "The rate with the highest chance of acceptance times value if accepted."
        case why.PursuesVolume(worth):
            return f"To reach the bank's volume, winning the loan counts for {style.number(worth, 0)} besides."
        case why.ByTargetMargin(points):
            return (
                f"The floor plus the target margin of {style.short(points, least=2)} points, within the "
                "product's limits: the policy has no take-up model."
            )
        case why.HeldDown(ceiling):
            return f"It is held down by {_CEILINGS[ceiling]}."
        case why.UnderRatesSeen(lowest):
            return f"The take-up model has seen no rate under {style.percent(lowest)}, so this is a guess."
        case why.UnlikelyToWin(one_in):
            return f"No rate is likely to win this loan: even at the floor, fewer than 1 in {one_in} would accept."
        case why.MovedByRisk(names, points):
            move = f"{'adds' if points > 0 else 'takes off'} {style.short(abs(points), least=2)}"
            return f"The {listed(names, 'and')} risk limit {move} points."
        case why.FloorOverCap(floor, cap):
            if floor is None:
                return f"No rate earns the hurdle: the floor is far above {_cap(cap, style)}."
            return f"The floor is {style.percent(floor)}, and no rate from there up fits under {_cap(cap, style)}."
        case why.FeesOverCap(cap):
            return f"With these fees, even this product's lowest rate breaks {_cap(cap, style)}."
        case why.SelectionOutrunsIncome():
            return "No rate earns the hurdle: defaults rise with the rate faster than income does."
        case why.NoRateWithinRisk(highest, breaches):
            return f"No rate meets the risk limits. Even at {style.percent(highest)}, {_risks(breaches, style)}."
    return None


def _of_verdict(reason: why.Reason, style: NumberStyle) -> str | None:
    match reason:
        case why.Recorded(text):
            return text
        case why.Check():
            return breach_words(reason, style)
        case why.MeetsPolicy(rate, hurdle):
            return f"At {style.rate(rate)} the loan earns the {style.short(hurdle)}% hurdle and meets every limit."
        case why.NoIncome():
            return "Affordability is not checked."
        case why.OverCap(apr, cap) if cap.apr_label:
            shown = _apart(apr, cap.rate, style)
            return f"The {cap.apr_label} of {shown} is above the legal cap of {style.percent(cap.rate)}."
        case why.OverCap(figure, cap):
            return f"{style.rate(figure)} is above {_cap(cap, style)}."
        case why.UnderFloor(rate, floor, loses_money):
            effect = "loses money" if loses_money else "earns less than the hurdle"
            return f"{style.rate(rate)} is below the floor of {_apart(floor, rate, style)}: the loan {effect}."
        case why.SelectionMissesHurdle(rate):
            return (
                f"At {style.rate(rate)} the loan misses the hurdle, since those who accept so high a rate default more."
            )
        case why.UnderLowestRate(rate, lowest):
            return f"{style.rate(rate)} is below this product's lowest rate, {style.percent(lowest)}."
        case why.OverMargin(rate, ceiling):
            most = _apart(ceiling, rate, style)
            return f"{style.rate(rate)} is too far above the floor: the policy asks at most {most}."
        case why.OverRisk(rate, breaches):
            return f"At {style.rate(rate)} {_risks(breaches, style)}."
        case why.BookOverLimit(reading):
            return f"The book is already over its limit: {_risks([reading], style)}."
        case why.FactorsMissing(blank, total):
            missing = (
                "is not given, and scores as a missing value"
                if blank == 1
                else "are not given, and score as missing values"
            )
            return f"{blank} of {total} factors {missing}."
        case why.FarOutside(label, value, low, high):
            return (
                f"{label} is {style.short(value)}, far outside the usual {style.short(low)} to {style.short(high)}. "
                "Check it, or leave it empty if it is not known."
            )
        case why.ThinRating(missing):
            return f"The rating rests on too little: {sentence(missing, style)}"
        case why.NeedsLevel(name):
            return f"Approval level: {name}."
    return None


def _of_warning(reason: why.Reason, style: NumberStyle) -> str | None:
    match reason:
        case why.BalanceGrows(number):
            return f"The balance grows at payment {number}: that period's interest is more than the payment."
        case why.EndsEarly(count):
            return f"Rounding the payment ends the loan early, after {count} payments."
        case why.TermMoved(first_payment, runs, asked):
            return (
                f"With the first payment on {day_words(first_payment)}, the loan runs {span_words(runs)}, "
                f"to {day_words(runs.end)}, and not {span_words(asked)}."
            )
        case why.UnevenLastPayment(is_larger):
            side = "larger" if is_larger else "smaller"
            return f"The last payment is much {side} than the others, since it settles what they leave."
        case why.UnlikelyStart(start, has_passed):
            return f"The start, {day_words(start)}, {'has passed' if has_passed else 'is over a year away'}."
        case why.SectorAssumed(sector):
            return f"No sector was given, so the risk limits assume {sector}. Another may change the rate."
        case why.RestsOnOtherIncome(rate, own_floor, own_break_even):
            effect = "misses the hurdle"
            if own_break_even is not None:
                effect = f"loses money below {_apart(own_break_even, rate, style)}"
            elif own_floor is not None:
                effect += f" below {_apart(own_floor, rate, style)}"
            return f"{style.rate(rate)} rests on the deposits and other income: alone, the loan {effect}."
        case why.FeeTakenAsSum(size, currency):
            figure = style.short(size)
            return f"The upfront fee is taken as {currency} {figure}. For a share, write {figure}%."
        case why.PolicyLapsed(day, has_expired):
            return f"The pricing policy {'expired on' if has_expired else 'is not valid until'} {day_words(day)}."
        case why.ExtraCut(number, paid):
            if not paid:
                return f"Nothing is left owing for the extra payment with no. {number}."
            return (
                f"The extra payment with no. {number} is cut to {style.short(paid, 3, 2)}, which is all that is owed."
            )
        case why.SyntheticModels(names):
            return f"Synthetic, not this bank's own: the {listed(names, 'and')}. Tell head office."
        case why.GuaranteeNotPriced(is_unrated):
            cause = (
                "the policy gives this guarantor no grade"
                if is_unrated
                else "the guarantor is no safer than the borrower"
            )
            return f"The guarantee does not lower the price: {cause}."
        case why.OpeningTooShort():
            return _too_short(reason, style)
    return None


def _too_short(reason: why.OpeningTooShort, style: NumberStyle) -> str:
    words = (
        "The opening period is too short to carry the loan, so the floor and the recommended rate are for "
        f"payment {reason.number} onward."
    )
    if reason.index and reason.floor is not None:
        spread = reason.floor - float(reason.index_rate)
        words += f" The floor is {reason.index} {'less' if spread < 0 else 'plus'} {style.percent(abs(spread))}."
    return (
        words
        if reason.opening is None
        else f"{words} No opening rate was typed, so {style.rate(reason.opening)} is taken."
    )
