"""A tape's rows beside their products, whose usual terms fill what a row leaves open."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from domain.arrays import Array, PerLoan
from services.policy.model import Policy
from services.policy.parts import LoanPart
from services.policy.products import Product
from services.tables.table import Table

_Part = TypeVar("_Part", bound=LoanPart)
_YES_OR_NO = {
    **dict.fromkeys(("n", "false", "0", "fixed"), "no"),
    **dict.fromkeys(("y", "true", "1", "floating", "variable"), "yes"),
}


def usual_parts(product: Product, kind: type[_Part]) -> list[_Part]:
    return [part for part in product.parts.starting if isinstance(part, kind)]


@dataclass(frozen=True)
class Rows:
    table: Table
    policy: Policy
    product: PerLoan  # position in the policy's list
    stands_alone: PerLoan  # True where the row gives every figure, and so takes no structure from its product

    def usual(self, figure: Callable[[Product], Any], alone: Any = None) -> Array:
        """For each row, its product's; or `alone`, if that is given, for a row that stands alone."""
        figures = np.array([figure(product) for product in self.policy.products])[self.product]
        return figures if alone is None else np.where(self.stands_alone, alone, figures)

    def number(self, name: str, usual: PerLoan | float) -> PerLoan:
        own = self.table.numbers(name)
        return np.where(np.isnan(own), usual, own)

    def choice(self, name: str, allowed: Sequence[str], usual: PerLoan, also: Mapping[str, str] | None = None) -> Array:
        """Positions in `allowed`, as is `usual`."""
        if name not in self.table:
            return usual
        places = self.table.choices(name, allowed, also)
        return np.where(places < 0, usual, places)

    def is_so(self, name: str, usual: PerLoan) -> PerLoan:
        return self.choice(name, ("no", "yes"), usual, _YES_OR_NO) == 1

    def periods(self, name: str, months: PerLoan, per_year: PerLoan) -> PerLoan:
        """0 where there are no months."""
        periods = np.nan_to_num(months) * per_year / 12
        whole = np.round(periods)
        self.table.flag(np.abs(periods - whole) > 1e-6, name, "must be a whole number of payment periods")
        return whole.astype(int)
