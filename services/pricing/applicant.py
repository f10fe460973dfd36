"""One loan at many rates: what each is worth if accepted, and how likely that is."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from domain.arrays import Array
from domain.demand.curves import take_up
from domain.loan.plan import Plan
from domain.special import expit, logit
from domain.value.engine import Valuer
from domain.value.runoff import Runoff
from services.policy.model import Policy
from services.policy.products import Product
from services.pricing.assumptions import Borrowers, assume
from services.pricing.rate_limits import SLACK, ticks_between
from services.pricing.reasons import Ceiling, HeldDown, Reason, UnderRatesSeen, UnlikelyToWin
from services.pricing.take_up import design_of, value_for

_HIGHEST_SELECTED_PD = 0.9
_LEAST_WEIGHT = 1e-3
_LONG_ODDS = 10  # offers for each one accepted


@dataclass(frozen=True)
class Applicant:
    """One loan under one policy. Rates are percent; methods take an array of them and give a figure for each."""

    policy: Policy
    product: Product
    plan: Plan
    borrowers: Borrowers
    facts: Mapping[str, float | str | None]  # for the take-up model
    own_curve: tuple[str, float, float] | None = None
    other_income: float = 0.0  # a year, from the relationship
    clauses: Mapping[str, Any] = field(default_factory=dict)  # fields of `Loans` that the contract itself sets

    @cached_property
    def valuer(self) -> Valuer:
        return self._valuer_of(self.borrowers)

    def _valuer_of(self, borrowers: Borrowers) -> Valuer:
        loans = replace(assume(self.policy, self.product, self.plan, borrowers), **self.clauses)
        if self.other_income:  # it lasts while the account is open and paying
            years = np.vecdot(Runoff(loans).accounts_paying * self.plan.length, self.plan.discount(loans.discount_rate))
            loans = replace(loans, ancillary=loans.ancillary + self.other_income * years)
        return Valuer(loans)

    @cached_property
    def floor_rate(self) -> float:
        """Infinite where there is none, as in the engine."""
        return 100 * float(self.valuer.floor_rate()[0])

    @cached_property
    def _averaging(self) -> tuple[float, float]:
        profile = self.plan.profile
        if profile is None or not (profile.flat or profile.changes[:, 1:].any()):
            return 1, 0
        trials = np.array([4.0, 8.0])
        lines = self.valuer.lines(trials / 100)
        low, high = 100 * lines.interest / lines.earning_years
        weight = max((high - low) / np.ptp(trials), _LEAST_WEIGHT)
        return weight, low - weight * trials[0]

    @property
    def weight(self) -> float:
        """The points by which the loan's average rate moves with one point of the rate that is priced.

        It is under 1 where later rates are agreed, and over 1 for a flat rate. Margins are on the average rate.
        """
        return self._averaging[0]

    def average(self, rates: Array) -> Array:
        """The rate on the balance over the expected life, which is what a customer responds to."""
        return self.weight * rates + self._averaging[1]

    def pd_at(self, rates: Array) -> Array:
        """Under adverse selection the grade's PD holds at the floor, and the odds rise above it."""
        pd, slope = self.borrowers.pd / 100, self.product.pricing.adverse_selection
        if not slope or self.own_curve:
            return self.borrowers.pd
        shifted = expit(logit(pd) + slope * self.weight * np.maximum(rates - max(self.floor_rate, 0), 0))
        return 100 * np.minimum(shifted, np.maximum(pd, _HIGHEST_SELECTED_PD))

    def valuer_at(self, rates: Array) -> Valuer:
        pd, own = self.pd_at(rates), self.borrowers.own
        if pd is self.borrowers.pd:
            return self.valuer
        own = {**own, "pd": np.where(np.isnan(own["pd"]), np.nan, pd)} if "pd" in own else own
        return self._valuer_of(replace(self.borrowers, pd=pd, own=own))

    def clv(self, rates: Array) -> Array:
        return self.valuer_at(rates).lines(rates / 100).clv

    @cached_property
    def take_up(self) -> Callable[[Array], Array] | None:
        """A fraction for each rate; None where there is no curve."""
        pricing, model = self.product.pricing, self.product.takeup_model
        if self.own_curve or pricing.takeup not in ("none", "fitted"):
            curve, a, b = self.own_curve or (pricing.takeup, pricing.a, pricing.b)
            return lambda rates: take_up(curve, a, b, self.average(rates) / 100)
        if pricing.takeup == "none" or model is None:
            return None
        pd, lgd = float(self.borrowers.pd[0]), float((self.valuer.loans.lgd[:, 0] / self.borrowers.exposure)[0])
        facts = {**self.facts, "pd": pd, "expected_loss": pd * lgd, "product": self.product.name}
        values = {item.name: np.array([value_for(item, self.policy, facts)], dtype=object) for item in model.features}
        design = design_of(model.features, values, 1)
        return lambda rates: expit(model.demand.log_odds(design, self.average(rates) / 100))

    @property
    def long_odds(self) -> list[Reason]:
        """Says so if even the lowest rate that earns the hurdle is seldom accepted."""
        lowest = max(self.floor_rate, self.product.limits.min_rate)
        if self.take_up is None or not np.isfinite(lowest):
            return []
        return [UnlikelyToWin(_LONG_ODDS)] if self.take_up(np.array([lowest]))[0] < 1 / _LONG_ODDS else []

    def volume_worth(self, amount: float) -> float:
        """What winning this loan is worth to the bank besides its value, under an adopted rate card."""
        return self.product.pricing.loan_worth + self.product.pricing.lending_worth * amount / 100

    def caveats(self, rate: float, tick: float) -> list[Reason]:
        """What is to be said of a rate that take-up has chosen."""
        pricing, found = self.product.pricing, []
        ceiling = min(self.ceilings, key=self.ceilings.__getitem__, default=None)
        if ceiling is not None and rate + tick > self.ceilings[ceiling] + SLACK:
            found.append(HeldDown(ceiling))
        model = self.product.takeup_model if pricing.takeup == "fitted" and not self.own_curve else None
        is_unseen = model is not None and self.average(np.array([rate]))[0] < model.lowest_rate
        return [*found, *([UnderRatesSeen(model.lowest_rate)] if model and is_unseen else [])]

    @cached_property
    def alone(self) -> "Applicant":
        """Without the relationship's other income."""
        return replace(self, other_income=0.0) if self.other_income else self

    def margin_ceiling(self, tick: float) -> float:
        """The most that may be charged without approval. It is never under the lowest tick that could be offered.

        Deposits may bring the rate asked down, but do not make a fair rate for the loan itself an exception.
        """
        most = self.product.pricing.max_margin
        if most is None:
            return float("inf")
        floor_rate = max(self.alone.floor_rate, 0)
        return max(
            floor_rate + most / self.weight,
            tick * ticks_between(max(floor_rate, self.product.limits.min_rate), 0, tick).start,
        )

    @property
    def ceilings(self) -> dict[Ceiling, float]:
        """The rates past which the policy's take-up curve may not ask."""
        pricing, model, found = self.product.pricing, self.product.takeup_model, {}
        if pricing.max_margin is not None and not self.own_curve:
            found[Ceiling.MARGIN] = max(self.floor_rate, 0) + pricing.max_margin / self.weight
        if pricing.takeup == "fitted" and model is not None and not self.own_curve:
            found[Ceiling.RATES_SEEN] = (model.highest_rate - self._averaging[1]) / self.weight
        return found

    def within_ceilings(self, ticks: range, tick: float) -> range:
        """The first tick that earns the hurdle is always left in."""
        highest = ticks_between(0, min(self.ceilings.values(), default=1e6), tick).stop
        first = max(ticks.start, ticks_between(self.floor_rate, 0, tick).start)
        return range(ticks.start, min(ticks.stop, max(highest, first + 1)))
