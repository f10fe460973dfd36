"""A rate card's segment under the desk's rules: whether it gets a rate at all, and which rates it may get."""

from bisect import bisect_left
from dataclasses import dataclass

from domain.loan.money import exact
from services.office.optimise.rate_ladders import RateLadder
from services.pricing.choice import choose_rate, earning_ticks, no_rate_earns, over_margin, over_risk, under_hurdle
from services.pricing.reasons import Reason
from services.pricing.risk_limits import RiskLimits


@dataclass(frozen=True)
class Segment:
    """Its ladder has only the rates that it may get. With `declines`, the desk's reasons, it gets none."""

    ladder: RateLadder
    declines: tuple[Reason, ...] = ()
    limits: RiskLimits | None = None  # None where the policy's do not apply

    def exceptions(self, rate: float, clv: float, tick: float) -> list[Reason]:
        """Why the desk would refer it at this rate, at which it is worth `clv`."""
        applicant, asked = self.ladder.applicant, exact(rate)
        found = list(under_hurdle(applicant, asked, clv, loses_money=False))
        if self.limits is None:
            return found
        ceiling = max(applicant.margin_ceiling(tick), self.ladder.rate_limits.lowest)
        return [*found, *over_risk(self.limits, asked), *over_margin(ceiling, asked)]


def judged(ladder: RateLadder, sector: str | None, tick: float) -> Segment:
    """The rates kept are those around the desk's own, out to where a risk limit is first broken on either side."""
    if not ladder.is_judged or ladder.declines:
        return Segment(ladder, ladder.declines)
    applicant = ladder.applicant
    if not (earning := earning_ticks(applicant, ladder.allowed, tick)):
        return Segment(ladder, (no_rate_earns(applicant.floor_rate, ladder.rate_limits),))
    limits = RiskLimits(applicant, ladder.committed, sector)
    advice = choose_rate(applicant, earning, tick, limits, 0)
    if advice.rate is None:
        return Segment(ladder, advice.basis)
    best = round(advice.rate / exact(tick))

    def reach(outward: range) -> int:
        def is_over(place: int) -> bool:
            return bool(limits.breaches(place * tick))

        return bisect_left(outward, True, key=is_over) if outward and is_over(outward[-1]) else len(outward)

    down, up = reach(range(best - 1, ladder.ticks.start - 1, -1)), reach(range(best + 1, ladder.ticks.stop))
    ticks = range(best - down, best + up + 1)
    return Segment(ladder if ticks == ladder.ticks else ladder.over(ticks, tick), (), limits)
