"""Ways to make a deal work: each single change that meets the hurdle and every limit."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from math import ceil, floor, log10
from typing import Any

import numpy as np

from domain.errors import InputError
from domain.loan.money import exact
from domain.progress import SILENT, Progress
from services.desk.quoting.checks import affordability, check_limits
from services.desk.quoting.deal import Deal
from services.desk.quoting.make import make_quote
from services.desk.quoting.quote import Decision, Quote
from services.desk.quoting.recommend import allowed_ticks
from services.desk.quoting.request import Fee
from services.desk.quoting.resolve import resolve
from services.desk.quoting.work_back import work_back
from services.language.numbers import NumberStyle
from services.language.words import term_words
from services.policy.model import Policy
from services.pricing.applicant import SLACK

_FEE_STEP = Decimal("0.05")  # percent
_MOST_MULTIPLE = 5  # of the amount, for collateral and deposits


@dataclass(frozen=True)
class Option:
    words: str
    quote: Quote


def _standards(style: NumberStyle) -> list[Callable[[Deal, Decimal], bool]]:
    """Everything that a deal must meet at a rate, cheapest test first."""

    def within(name: str) -> Callable[[Deal, Decimal], bool]:
        return lambda deal, _: not any(check.breach for check in check_limits(deal, style) if check.name == name)

    return [
        *map(within, ("Amount", "Term", "Upfront fee", "Running fee", "Highest floating rate", "Loan-to-value")),
        lambda deal, rate: not any(check.breach for check in affordability(deal, rate, style)),
        lambda deal, rate: deal.product.limits.min_rate <= float(rate) <= deal.top_rate + SLACK,
        lambda deal, rate: bool(deal.applicant.clv(np.array([float(rate)]))[0] >= 0),
        lambda deal, rate: float(rate) <= deal.margin_ceiling + SLACK,
        lambda deal, rate: not deal.risk_limits.breaches(float(rate)),
    ]


def _first(steps: range, holds: Callable[[int], bool]) -> int | None:
    """Strides that double, then halving: the far end of a lever need not work for a nearer point to."""
    failed, reach = -1, 0
    while failed < len(steps) - 1:
        if holds(steps[reach]):
            return steps[bisect_left(steps, True, failed + 1, reach, key=holds)]
        failed, reach = reach, min(4 * reach + 3, len(steps) - 1)
    return None


# The steps of one change, smallest first, and what each does: the request's new fields, and that in words.
_Lever = tuple[range, Callable[[int], tuple[dict[str, Any], str]]]


def _levers(deal: Deal, style: NumberStyle) -> Iterator[Sequence[_Lever]]:
    """Each item is one kind of change, with its directions or variants in order of preference."""
    request, policy, limits = deal.request, deal.policy, deal.product.limits
    unit, tick = Decimal(10) ** max(floor(log10(request.amount)) - 2, 0), exact(policy.rules.tick)

    def around(value: Decimal | int, step: Decimal | int, least: float, most: float) -> list[range]:
        low, high, place = max(ceil(exact(least) / step), 0), floor(exact(most) / step), Decimal(value) / step
        return [range(min(ceil(place) - 1, high), low - 1, -1), range(max(floor(place) + 1, low), high + 1)]

    def money(step: int) -> str:
        return style.short(step * unit)

    if deal.asked_rate is not None and (ticks := allowed_ticks(deal)):
        sides = around(deal.asked_rate, tick, float(ticks[0] * tick), float(ticks[-1] * tick))[::-1]
        yield [
            (side, lambda step: ({"rate": step * tick, "spread": None}, f"Charge {style.rate(step * tick)}"))
            for side in sides
        ]
    sides = around(100 * deal.fee / request.amount, _FEE_STEP, 0, limits.max_fee)[::-1]
    yield [
        (
            side,
            lambda step: (
                {"fee": Fee(step * _FEE_STEP, True)},
                f"Make the upfront fee {style.short(step * _FEE_STEP)}%",
            ),
        )
        for side in sides
    ]
    most = _MOST_MULTIPLE * float(request.amount)

    def secured(kind: str) -> Callable[[int], tuple[dict[str, Any], str]]:
        return lambda step: (
            {"collateral": kind, "collateral_value": step * unit},
            f"Take security: {kind}, worth {money(step)}",
        )

    kinds = [deal.collateral] if deal.collateral else policy.collateral
    yield [(around(request.collateral_value, unit, 0, most)[1], secured(kind.name)) for kind in kinds]
    months = deal.terms.frequency.month_step
    sides = around(request.term, months, limits.min_term, limits.max_term)
    yield [
        (side, lambda step: ({"term": step * months}, f"Make the term {term_words(step * months)}")) for side in sides
    ]
    sides = around(request.amount, unit, max(limits.min_amount, 1), limits.max_amount)
    yield [(side, lambda step: ({"amount": step * unit}, f"Lend {money(step)}")) for side in sides]
    if policy.returns.deposit_margin:
        yield [
            (
                around(request.deposits, unit, 0, most)[1],
                lambda step: ({"deposits": step * unit}, f"Bring deposits of {money(step)}"),
            )
        ]


def ways_to_work(
    quote: Quote, policy: Policy, today: date, style: NumberStyle, progress: Progress = SILENT
) -> list[Option]:
    """Each is searched for on the standards that the deal now fails, then checked on all by a full quote."""
    request, standards = replace(quote.request, approver=""), _standards(style)
    deal = resolve(request, policy, today)
    failed = [meets for meets in standards if not meets(deal, quote.offer.rate)]

    def option(lever: _Lever) -> Option | None:
        steps, change = lever

        def is_cured(step: int) -> bool:
            progress.step(0.5)
            try:
                trial = resolve(replace(request, **change(step)[0]), policy, today)
                return all(
                    meets(trial, quote.offer.rate if trial.asked_rate is None else trial.asked_rate) for meets in failed
                )
            except InputError:
                return False

        if (step := _first(steps, is_cured)) is None:
            return None
        changes, words = change(step)
        after = make_quote(replace(request, **changes), policy, today, quote.reference, style)
        trial = resolve(after.request, policy, today)
        works = after.decision is Decision.APPROVE or (
            after.decision is Decision.REFER and all(meets(trial, after.offer.rate) for meets in standards)
        )
        return Option(words, after) if works else None

    if not failed or deal.grade > policy.cut_off_place(deal.product):
        return []
    return list(filter(None, (next(filter(None, map(option, kind)), None) for kind in _levers(deal, style))))


def most_for_payment(quote: Quote, payment: Decimal, policy: Policy, today: date, style: NumberStyle) -> Option:
    """The largest loan for that payment, kept within the product's largest amount and loan-to-value."""
    request = work_back(replace(quote.request, approver=""), policy, today, payment, "amount")
    deal, reason = resolve(request, policy, today), ""
    limits = deal.product.limits
    ceilings = {"the product's largest loan": exact(limits.max_amount)}
    if limits.max_ltv is not None and deal.collateral is not None:
        ceilings["the most that the security allows"] = request.collateral_value * exact(limits.max_ltv) / 100 - (
            deal.committed - request.amount
        )
    for name, ceiling in ceilings.items():
        if ceiling < request.amount:
            request, reason = replace(request, amount=Decimal(floor(ceiling))), f", {name}"
    return Option(
        f"Borrow {style.short(request.amount)}{reason}", make_quote(request, policy, today, quote.reference, style)
    )
