"""What each kind of figure is measured in, and what a column of it plausibly holds. Every reader is held to these."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np

from domain.arrays import Array


class Kind(StrEnum):
    """What a column holds, which decides the units that its cells may carry and the one that they are read in."""

    TEXT = "text"
    NUMBER = "number"
    MONEY = "money"
    PERCENT = "percent"
    MONTHS = "months"
    DATE = "date"


# What a plain number is multiplied by, for each unit that a heading or the user can name. The first is the kind's own.
UNITS: dict[Kind, Mapping[str, float]] = {
    Kind.PERCENT: {"percent": 1, "fraction": 100, "bps": 0.01},
    Kind.MONTHS: {"months": 1, "years": 12},
    Kind.MONEY: {
        "ones": 1,
        "thousands": 1e3,
        "millions": 1e6,
        "billions": 1e9,
        "lakhs": 1e5,
        "crores": 1e7,
        "cents": 0.01,
    },
}


@dataclass(frozen=True)
class Quantity:
    """A column is usual if its largest figure is above `reaches` and its median is at most `typical_most`.

    An unusual one is questioned if one of `others` would make it usual. The reading goes on under a warning, unless it
    `is_asked`: then figures that small are not credible, and the user must say.
    """

    name: str
    kind: Kind
    reaches: float = 0
    typical_most: float = np.inf
    others: tuple[str, ...] = ()
    is_asked: bool = False
    is_yearly: bool = False
    more_units: Mapping[str, float] = field(default_factory=dict, hash=False)
    looks_odd: Callable[[Array], bool] = lambda _: False

    @property
    def units(self) -> Mapping[str, float]:
        return {**UNITS.get(self.kind, {}), **self.more_units}

    def is_usual(self, sizes: Array) -> bool:
        """`sizes` are the figures above zero."""
        return bool(sizes.max() > self.reaches and np.median(sizes) <= self.typical_most and not self.looks_odd(sizes))


def _like_mortgage_years(terms: Array) -> bool:
    """Terms in months mostly come in sixes."""
    return bool(terms.max() <= 40 and np.all(terms % 5 == 0) and np.any(terms % 6))


_MONTHLY = {"monthly": 12}
_UNDER_ONE = 0.999_999
LOAN_RATE = Quantity("rate", Kind.PERCENT, _UNDER_ONE, 150, ("fraction", "bps"), True, True, _MONTHLY)
MARKET_RATE = Quantity("rates", Kind.PERCENT, 0.25, 60, ("fraction", "bps"), False, True, _MONTHLY)
SPREAD = Quantity("spread", Kind.PERCENT, 0.1, 20, ("fraction", "bps"), is_yearly=True)
CURVE_RATE = replace(MARKET_RATE, is_asked=True)
RETURN = Quantity("return", Kind.PERCENT, _UNDER_ONE, 100, ("fraction",), is_yearly=True)
CHANCE = Quantity("chance", Kind.PERCENT, _UNDER_ONE, 100, ("fraction",), is_yearly=True)
SMALL_SHARE = Quantity("share", Kind.PERCENT, _UNDER_ONE, 100, ("fraction",))
LARGE_SHARE = Quantity("large share", Kind.PERCENT, 1, 100, ("fraction",), is_asked=True)
RISK_WEIGHT = Quantity("risk weight", Kind.PERCENT, 2.5, 1250, ("fraction",), is_asked=True)
LOSS_RATE = Quantity("loss", Kind.PERCENT, 0.3, 100, ("fraction",))
LOAN_AMOUNT = Quantity("amount", Kind.MONEY, 999, others=("thousands", "millions"))
TERM = Quantity("term", Kind.MONTHS, 10, 600, ("years",), looks_odd=_like_mortgage_years)
YEARS = Quantity("years", Kind.NUMBER, more_units={"years": 1, "months": 1 / 12})
# These fill many columns of a file, and so are named as a whole.
OF_A_MATRIX = (LOSS_RATE.name, MARKET_RATE.name)
