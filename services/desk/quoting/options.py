"""Ways to make a deal work: each single change that meets the hurdle and every limit."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from enum import Enum, auto
from math import ceil, floor, log10
from typing import Any

import numpy as np

from domain.errors import InputError
from domain.loan.money import exact
from domain.progress import SILENT, Progress
from services.desk.quoting.deal import Deal
from services.desk.quoting.make import make_quote
from services.desk.quoting.opening import asking
from services.desk.quoting.quote import Decision, Quote
from services.desk.quoting.recommend import allowed_ticks
from services.desk.quoting.request import Fee
from services.desk.quoting.resolve import resolve
from services.policy.model import Policy
from services.pricing.rate_limits import SLACK
from services.pricing.reasons import Limit

_FEE_STEP = Decimal("0.05")  # percent
_MOST_MULTIPLE = 5  # of the amount, for collateral and deposits


class Lever(Enum):
    """What an option changes in the request."""

    RATE = auto()
    FEE = auto()
    SECURITY = auto()
    TERM = auto()
    AMOUNT = auto()
    DEPOSITS = auto()


@dataclass(frozen=True)
class Option:
    """The quote after one change."""

    lever: Lever
    quote: Quote


def _standards(deal: Deal) -> list[Callable[[Deal, Decimal], bool]]:
    """Everything that a deal must meet at a rate, cheapest test first."""

    def within(limit: Limit) -> Callable[[Deal, Decimal], bool]:
        return lambda deal, _: all(check.holds for check in deal.checks if check.limit is limit)

    return [
        *(within(check.limit) for check in deal.checks),
        lambda deal, rate: all(check.holds for check in deal.affordability(rate)),
        lambda deal, rate: deal.rate_limits.lowest <= float(rate) <= deal.top_rate + SLACK,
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


# The steps of one change, smallest first, and the request's new fields at a step.
_Search = tuple[range, Callable[[int], dict[str, Any]]]


def _unit(amount: Decimal) -> Decimal:
    """The step for sums of money: a round one, of a hundredth of the amount at most."""
    return Decimal(10) ** max(floor(log10(amount)) - 2, 0)


def _searches(deal: Deal) -> Iterator[tuple[Lever, Sequence[_Search]]]:
    """Each kind of change, with its directions or variants in order of preference."""
    request, policy, limits = deal.request, deal.policy, deal.product.limits
    unit, tick = _unit(request.amount), exact(policy.rules.tick)
    most, months = _MOST_MULTIPLE * float(request.amount), deal.terms.frequency.month_step

    def around(value: Decimal | int, step: Decimal | int, least: float, most: float) -> list[range]:
        """Downward, and upward."""
        low, high, place = max(ceil(exact(least) / step), 0), floor(exact(most) / step), Decimal(value) / step
        return [range(min(ceil(place) - 1, high), low - 1, -1), range(max(floor(place) + 1, low), high + 1)]

    def secured(kind: str) -> Callable[[int], dict[str, Any]]:
        return lambda step: {"collateral": kind, "collateral_value": step * unit}

    if deal.asked_rate is not None and (ticks := allowed_ticks(deal)):
        sides = around(deal.asked_rate, tick, float(ticks[0] * tick), float(ticks[-1] * tick))[::-1]
        yield Lever.RATE, [(side, lambda step: asking(deal, step * tick)) for side in sides]
    sides = around(100 * deal.fee / request.amount, _FEE_STEP, 0, limits.max_fee)[::-1]
    yield Lever.FEE, [(side, lambda step: {"fee": Fee(step * _FEE_STEP, True)}) for side in sides]
    kinds = [deal.security[0][0]] if request.collateral else policy.collateral
    yield Lever.SECURITY, [(around(request.collateral_value, unit, 0, most)[1], secured(kind.name)) for kind in kinds]
    sides = around(request.term, months, limits.min_term, limits.max_term)
    yield Lever.TERM, [(side, lambda step: {"term": step * months}) for side in sides]
    sides = around(request.amount, unit, max(limits.min_amount, 1), limits.max_amount)
    yield Lever.AMOUNT, [(side, lambda step: {"amount": step * unit}) for side in sides]
    if policy.returns.deposit_margin:
        yield Lever.DEPOSITS, [(around(request.deposits, unit, 0, most)[1], lambda step: {"deposits": step * unit})]


def ways_to_work(quote: Quote, policy: Policy, today: date, progress: Progress = SILENT) -> list[Option]:
    """Each is searched for on the standards that the deal now fails, then checked on all by a full quote."""
    return _options(quote, policy, today, progress, set(Lever))


def _options(quote: Quote, policy: Policy, today: date, progress: Progress, levers: set[Lever]) -> list[Option]:
    request = replace(quote.request, approver="")
    deal = resolve(request, policy, today)
    failed = [meets for meets in _standards(deal) if not meets(deal, quote.priced_rate)]

    def cured_by(search: _Search) -> Quote | None:
        steps, change = search

        def is_cured(step: int) -> bool:
            progress.step(0.5)
            try:
                trial = resolve(replace(request, **change(step)), policy, today)
                rate = quote.priced_rate if trial.asked_rate is None else trial.asked_rate
                return all(meets(trial, rate) for meets in failed)
            except InputError:
                return False

        if (step := _first(steps, is_cured)) is None:
            return None
        after = make_quote(replace(request, **change(step)), policy, today, quote.reference)
        trial = resolve(after.request, policy, today)
        works = after.decision is Decision.APPROVE or (
            after.decision is Decision.REFER and all(meets(trial, after.priced_rate) for meets in _standards(trial))
        )
        return after if works else None

    if not failed or (deal.grade > policy.cut_off_place(deal.product) and not deal.grade_follows_loan):
        return []
    # A rate that is too high is cured by lowering it, not by spoiling the loan until its floor catches up.
    is_too_dear = deal.asked_rate is not None and deal.asked_rate > deal.margin_ceiling + SLACK
    tried = (item for item in _searches(deal) if item[0] in (levers & {Lever.RATE} if is_too_dear else levers))
    found = ((lever, next(filter(None, map(cured_by, searches)), None)) for lever, searches in tried)
    return [Option(lever, after) for lever, after in found if after]


def room_to_give(quote: Quote, policy: Policy, today: date, progress: Progress = SILENT) -> list[Option]:
    """For a deal that works: the most of each single concession that needs no approval. The others keep the rate."""
    if quote.decision is not Decision.APPROVE:
        return []
    deal = resolve(quote.request, policy, today)
    deal = resolve(replace(deal.request, **asking(deal, quote.priced_rate)), policy, today)

    def furthest(search: _Search) -> Quote | None:
        steps, change = search

        def quoted(step: int) -> Quote | None:
            progress.step(0.5)
            try:
                after = make_quote(replace(deal.request, **change(step)), policy, today, quote.reference)
            except InputError:
                return None
            return after if after.decision is Decision.APPROVE else None

        count = bisect_left(steps, True, key=lambda step: quoted(step) is None)
        return quoted(steps[count - 1]) if count else None

    lowering: dict[Lever, _Search] = {
        lever: searches[-1] for lever, searches in _searches(deal) if lever in (Lever.RATE, Lever.FEE)
    }
    if held := deal.request.collateral_value:
        unit = _unit(deal.request.amount)
        lowering[Lever.SECURITY] = range(ceil(held / unit) - 1, 0, -1), lambda step: {"collateral_value": step * unit}
    return [Option(lever, after) for lever, search in lowering.items() if (after := furthest(search))]


def ways_to_match(quote: Quote, policy: Policy, today: date, progress: Progress = SILENT) -> list[Option]:
    """The rate that matches the other bank's APR; then, if that needs approval, what else would let it pass."""
    if quote.rival is None or quote.rival.matching_rate is None:
        return []
    deal = resolve(replace(quote.request, approver=""), policy, today)
    request = replace(deal.request, **asking(deal, quote.rival.matching_rate))
    matched = make_quote(request, policy, today, quote.reference)
    # A higher rate or fee would undo the match, and another amount or term is no longer the same loan.
    helps = _options(matched, policy, today, progress, {Lever.SECURITY, Lever.DEPOSITS})
    return [Option(Lever.RATE, matched), *helps]
