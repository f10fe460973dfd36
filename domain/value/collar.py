"""A floor or a cap on a floating rate, as options on its index."""

from dataclasses import dataclass

import numpy as np

from domain.arrays import Curves, previous, ratio
from domain.loan.plan import Plan
from domain.special import ndtr

_NEARLY = 0.1  # of a reset period: calendar months are not all a twelfth of a year


@dataclass(frozen=True)
class Collar:
    """Rates are fractions; a bound that is not agreed is None."""

    floor: float | None
    cap: float | None
    deviation: Curves  # of the index by the time that each period's rate is set; 0 where the rate is known

    @classmethod
    def of(
        cls, floor: float | None, cap: float | None, plan: Plan, floats: Curves, reset: int, volatility: float
    ) -> "Collar":
        """For one loan, whose rate is set when it begins to float and every `reset` months after."""
        starts, floats = previous(plan.years, 0), np.broadcast_to(floats, plan.years.shape)
        begins = starts[0, floats[0].argmax()]
        set_at = begins + np.floor((starts - begins) * 12 / reset + _NEARLY) * reset / 12
        return cls(floor, cap, volatility * np.sqrt(np.maximum(set_at, 0)) * floats)

    def value(self, rates: Curves) -> Curves:
        """What the bounds add to each period's expected rate, by Bachelier's formula, with the index held as today.

        A rate that is offered lies between its bounds, so this is all time value.
        """
        gained, lost = (0 if bound is None else self._time_value(rates - bound) for bound in (self.floor, self.cap))
        return np.asarray(gained - lost)

    def _time_value(self, gap: Curves) -> Curves:
        distance = ratio(np.abs(gap), self.deviation, 0.0)
        return self.deviation * (np.exp(-(distance**2) / 2) / np.sqrt(2 * np.pi) - distance * ndtr(-distance))
