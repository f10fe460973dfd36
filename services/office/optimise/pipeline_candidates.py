"""Each application's open rates, and what it can lose at each."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from domain.arrays import Array
from domain.loan.money import exact
from domain.optimise.pipeline import Application
from domain.portfolio.draws import NewLoan, on_common_columns
from domain.portfolio.losses import loss_table, outcomes
from domain.portfolio.measures import Gauge
from services.office.optimise.pipeline_scenarios import PipelineSettings, either
from services.office.optimise.rate_ladders import RateLadder
from services.policy.portfolio import Portfolio, RiskLimit
from services.pricing.choice import choose_rate, earning_ticks
from services.pricing.reasons import Reason
from services.pricing.risk_limits import RiskLimits, limit_for

_HEADROOM = 1  # points over the desk's rate, for the risk that the other applications add


@dataclass(frozen=True)
class Candidate:
    """`scores` and `standalone` have an entry, and `losses` a row, for each of the ladder's rates."""

    ladder: RateLadder
    scores: Array  # what is maximised; -inf at a rate that may not be asked
    losses: Array
    standalone: Array  # percent
    limit: RiskLimit
    declines: tuple[Reason, ...] = ()
    sector: str | None = None
    by_then: Array | None = None  # on the policy's scenarios, the cumulative chance of each column of `losses`

    @property
    def options(self) -> Array:
        """The places of the rates that may be asked and meet the standalone limit."""
        return np.flatnonzero((self.scores > -np.inf) & (self.standalone <= (self.limit.standalone or 0) + 1e-9))

    @cached_property
    def _application(self) -> Application:
        amount, options = self.ladder.committed, self.options
        cap = np.inf if self.limit.marginal is None else self.limit.marginal / 100 * amount
        return Application.of(amount, self.scores[options], self.losses[options], np.zeros(0), cap)

    def application(self, periods: Array) -> Application:
        """Its tables are shared by every set of draws."""
        return replace(self._application, periods=periods)

    def at_best_rate(self, sectors: tuple[str, ...]) -> NewLoan:
        assert self.by_then is not None
        return NewLoan(sectors.index(self.sector), self.losses[self.scores.argmax()], self.by_then)


def _limit(settings: PipelineSettings, usual: RiskLimit) -> RiskLimit:
    return RiskLimit.model_construct(
        marginal=either(settings.marginal_limit, usual.marginal),
        standalone=either(settings.standalone_limit, usual.standalone),
    )


def _standalone(ladder: RateLadder, losses: Array, chances: Array, gauge: Gauge, limit: RiskLimit) -> Array:
    if limit.standalone is None:
        return np.zeros(len(losses))
    return np.array([100 * gauge.risk(loss, chances) / ladder.committed for loss in losses])


def candidate_as_given(
    ladder: RateLadder, periods: Array, weights: Array, gauge: Gauge, settings: PipelineSettings
) -> Candidate:
    """A file of scenarios says only when the borrower defaults: at any rate, and not whether a guarantor does too."""
    losses, limit = loss_table(ladder.applicant.valuer.loans, ladder.rates / 100), _limit(settings, RiskLimit())
    standalone = _standalone(ladder, losses, np.bincount(periods, weights, losses.shape[1]), gauge, limit)
    return Candidate(ladder, ladder.profit, losses, standalone, limit)


def desk_limits(ladder: RateLadder, sector: str | None, limit: RiskLimit, portfolio: Portfolio) -> RiskLimits:
    """The desk's test of this loan alone, were these the policy's limits."""
    applicant = replace(
        ladder.applicant,
        policy=ladder.applicant.policy.model_copy(update={"portfolio": portfolio}),
        product=ladder.applicant.product.model_copy(update={"risk_limits": (limit,)}),
    )
    return RiskLimits(applicant, ladder.committed, sector)


def _worth(ladder: RateLadder) -> float:
    applicant = ladder.applicant
    return 0 if applicant.own_curve else applicant.volume_worth(float(applicant.facts["amount"] or 0))


def _earns(ladder: RateLadder, tick: float) -> Array:
    first = earning_ticks(ladder.applicant, ladder.allowed, tick).start
    return (np.array(ladder.ticks) >= first) & (ladder.clv >= -1e-12 * float(ladder.applicant.plan.amount[0]))


def _past_ceilings(ladder: RateLadder, limits: RiskLimits, tick: float) -> RateLadder:
    """As at the desk, a ceiling on the margin gives way to a risk limit that no rate under it meets."""
    earning, usual = earning_ticks(ladder.applicant, ladder.allowed, tick), ladder.rates[_earns(ladder, tick)]
    if not earning or ladder.ticks == ladder.allowed or (len(usual) and not limits.breaches(usual[-1])):
        return ladder
    rate = choose_rate(ladder.applicant, earning, tick, limits, _worth(ladder)).rate
    if rate is None or (place := round(rate / exact(tick))) in ladder.ticks:
        return ladder
    return ladder.over(range(ladder.ticks.start, min(place + int(_HEADROOM / tick) + 1, ladder.allowed.stop)), tick)


def _as_the_desk_ranks(ladder: RateLadder, usual: int, tick: float) -> Array:
    """Past the first `usual` rates, which are under the ceilings, a higher one never counts for more."""
    scores, earns = ladder.take_up * (ladder.clv + _worth(ladder)), _earns(ladder, tick)
    past = np.flatnonzero(earns[usual:]) + usual
    scores[past] = np.minimum.accumulate(scores[past])
    return np.where(earns, scores, -np.inf)


def candidate_on_policy(
    ladder: RateLadder, sector: str, portfolio: Portfolio, settings: PipelineSettings, tick: float
) -> Candidate:
    """`portfolio` is the policy's, with the settings applied."""
    applicant, scores = ladder.applicant, ladder.profit
    limit = _limit(settings, limit_for(applicant, sector))
    if ladder.declines:
        scores = np.full(len(scores), -np.inf)
    elif ladder.is_judged:
        ladder, usual = _past_ceilings(ladder, desk_limits(ladder, sector, limit, portfolio), tick), len(scores)
        scores = _as_the_desk_ranks(ladder, usual, tick)
    rates = ladder.rates
    if applicant.product.pricing.adverse_selection and not applicant.own_curve and (scores > -np.inf).any():
        each = [outcomes(applicant.valuer_at(rate).loans, rate / 100) for rate in rates[:, None]]
        losses, by_then = on_common_columns([table[0] for table, _ in each], [chances for _, chances in each])
    else:
        each = [outcomes(applicant.valuer.loans, rates / 100)]
        losses, by_then = each[0]
    standalone = [
        _standalone(ladder, table, np.diff(chances, prepend=0, append=1), portfolio.gauge, limit)
        for table, chances in each
    ]
    return Candidate(ladder, scores, losses, np.concatenate(standalone), limit, ladder.declines, sector, by_then)
