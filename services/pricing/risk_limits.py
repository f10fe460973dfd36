"""One applicant against the policy's marginal, standalone and portfolio limits."""

from functools import lru_cache

import numpy as np

from domain.arrays import Array
from domain.portfolio.losses import outcomes
from domain.portfolio.marginal import Caps, MarginalRisk, SectorTail
from domain.portfolio.measures import Gauge
from services.policy.portfolio import RiskLimit, Scenarios
from services.pricing.applicant import Applicant
from services.pricing.reasons import RiskReading

_NO_LIMIT = RiskLimit()


@lru_cache(maxsize=8)
def _book_tail(scenarios: Scenarios, sector: str) -> SectorTail:
    (factors, losses), place = scenarios.unpacked(), scenarios.sectors.index(sector)
    return SectorTail(losses, factors.weights, factors.values[:, place], factors.variances[place])


@lru_cache(maxsize=8)
def book_risk(scenarios: Scenarios, gauge: Gauge) -> float:
    """Percent of the book."""
    factors, losses = scenarios.unpacked()
    return 100 * gauge.risk(losses, factors.weights) / max(scenarios.book_amount, 1e-9)


def limit_for(applicant: Applicant, sector: str) -> RiskLimit:
    """The product's first row that fits the grade and sector; one with no limits if none does."""
    names, grade = applicant.policy.grade_names, applicant.borrowers.grade[0]
    fitting = (
        row
        for row in applicant.product.risk_limits
        if row.sector in (None, sector) and (row.down_to is None or grade <= names.index(row.down_to))
    )
    return next(fitting, _NO_LIMIT)


class RiskLimits:
    """Rates are percent. `amount` is what the limits are a share of. With no sector, the policy's first is taken.

    What the borrower owes `besides` defaults with this loan, and is taken to be like it: so the limits see one loan.
    """

    def __init__(self, applicant: Applicant, amount: float, sector: str | None, besides: float = 0) -> None:
        policy, self._whole = applicant.policy, 1 + besides / amount
        self._applicant, self._amount, self._gauge = applicant, amount + besides, policy.portfolio.gauge
        self.sector, self._scenarios = sector or policy.sectors[0], policy.portfolio.scenarios
        own = limit_for(applicant, self.sector)
        self._read: dict[float, list[RiskReading]] = {}
        self._standalone = own.standalone
        self._marginal, self._portfolio = (own.marginal, policy.portfolio.limit) if self._scenarios else (None, None)
        self.are_unchecked = not self._scenarios and (own.marginal, policy.portfolio.limit) != (None, None)
        # No one loan can cure that, so it is left to an approver.
        self.book_over: RiskReading | None = None
        if self._scenarios and self._portfolio is not None:
            alone = RiskReading("portfolio", book_risk(self._scenarios, self._gauge), self._portfolio)
            if alone.is_over:
                self.book_over, self._portfolio = alone, None

    def _losses(self, rates: Array) -> tuple[Array, Array]:
        loans = self._applicant.valuer_at(rates).loans
        table, by_then = outcomes(loans, rates / 100)
        return self._whole * table, by_then

    def _alone(self, loss: Array, by_then: Array) -> RiskReading:
        risk = self._gauge.risk(loss, np.diff(by_then, prepend=0, append=1))
        return RiskReading("standalone", 100 * risk / self._amount, self._standalone or 0)

    def _marginal_risk(self, by_then: Array) -> tuple[MarginalRisk, float]:
        assert self._scenarios is not None
        book_tail = _book_tail(self._scenarios, self.sector)
        return MarginalRisk(
            book_tail, book_tail.chances(by_then), self._gauge
        ), self._scenarios.book_amount + self._amount

    def readings(self, rate: float) -> list[RiskReading]:
        """For each limit that is set."""
        rate = round(rate, 12)
        if rate not in self._read:
            self._read[rate] = self._readings(rate)
        return self._read[rate]

    def _readings(self, rate: float) -> list[RiskReading]:
        if (self._marginal, self._standalone, self._portfolio) == (None, None, None):
            return []
        (loss,), by_then = self._losses(np.array([rate]))
        found = [] if self._standalone is None else [self._alone(loss, by_then)]
        if (self._marginal, self._portfolio) != (None, None):
            marginal_risk, lent = self._marginal_risk(by_then)
            sizes = zip(
                ("marginal", "portfolio"),
                marginal_risk.risks(loss),
                (self._amount, lent),
                (self._marginal, self._portfolio),
                strict=True,
            )
            found += [
                RiskReading(name, float(100 * risk / size), limit)
                for name, risk, size, limit in sizes
                if limit is not None
            ]
        return found

    def breaches(self, rate: float) -> list[RiskReading]:
        return [reading for reading in self.readings(rate) if reading.is_over]

    def first_within(self, rates: Array) -> int | None:
        """The place of the first of `rates` that meets every limit."""
        if not self.breaches(rates[0]):
            return 0
        if self._applicant.product.pricing.adverse_selection:  # each rate then has its own chances
            return next((place for place, rate in enumerate(rates) if not self.breaches(rate)), None)
        table, by_then = self._losses(rates)
        rows = np.array(
            [
                row
                for row, loss in enumerate(table)
                if self._standalone is None or not self._alone(loss, by_then).is_over
            ],
            dtype=int,
        )
        if (self._marginal, self._portfolio) == (None, None):
            return int(rows[0]) if len(rows) else None
        marginal_risk, lent = self._marginal_risk(by_then)
        caps = (
            np.inf if share is None else share / 100 * size
            for share, size in ((self._marginal, self._amount), (self._portfolio, lent))
        )
        return marginal_risk.first_within(table, Caps(*caps), rows)
