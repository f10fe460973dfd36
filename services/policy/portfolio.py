"""The book's loss scenarios, and the limits that are set on them."""

from base64 import b64decode, b64encode
from functools import lru_cache
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from domain.arrays import Array
from domain.portfolio.factors import MOST_CORRELATION, Factors, check_sector_matrix
from domain.portfolio.measures import Gauge, Measure
from services.policy.base import GradeName, Money, Part, SectorName, Share, fitted, require, setting

Signed = Annotated[float, Field(ge=-100, le=100), "percent"]
MOST_SCENARIOS = 1_000_000


@lru_cache(maxsize=2)
def _decoded(table: str) -> Array:
    with np.errstate(invalid="ignore"):
        values = np.frombuffer(b64decode(table, validate=True), "<f4").astype(float)
    values.flags.writeable = False
    return values


class RiskLimit(Part):
    """The first row that fits a loan applies."""

    down_to: GradeName | None = setting("Grades down to", None, "Empty: all.")
    sector: SectorName | None = setting("Sector", None, "Empty: all.")
    marginal: Signed | None = setting(
        "Marginal limit", None, "Its loss in the book's bad years, as a share of its amount."
    )
    standalone: Signed | None = setting("Standalone limit", None, "Its loss in its own bad cases.")


class Scenarios(Part):
    """Sums over the whole book, and nothing of any customer."""

    book_amount: Money = setting("Size of the book")
    sectors: tuple[SectorName, ...] = setting("Sectors", min_length=1)
    variances: tuple[float, ...] = setting("Variance of each sector's factor")
    table: str = setting("Weight, book loss and each factor: little-endian 32-bit floats, in base64")

    @classmethod
    def of(cls, book_amount: float, sectors: tuple[str, ...], factors: Factors, losses: Array) -> "Scenarios":
        table = b64encode(np.column_stack([factors.weights, losses, factors.values]).astype("<f4").tobytes()).decode()
        return cls(book_amount=book_amount, sectors=sectors, variances=tuple(factors.variances.tolist()), table=table)

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        variances = np.array(self.variances)
        require(
            len(variances) == len(self.sectors) and bool(np.all((variances >= 0) & (variances <= MOST_CORRELATION))),
            "the factors' variances are not valid",
        )
        columns = self.columns()
        require(0 < len(columns) <= MOST_SCENARIOS and bool(np.isfinite(columns).all()), "the scenarios are damaged")
        is_sound = (
            columns[:, 0].min() >= 0 and abs(columns[:, 0].sum() - 1) < 1e-3 and np.abs(columns[:, 2:]).max() < 12
        )
        require(bool(is_sound), "the scenarios' weights or factors are not valid")
        return self

    def columns(self) -> Array:
        return _decoded(self.table).reshape(-1, 2 + len(self.sectors))

    def unpacked(self) -> tuple[Factors, Array]:
        """The factors, and the book's loss in each scenario."""
        columns = self.columns()
        return Factors(columns[:, 2:], np.array(self.variances), columns[:, 0] / columns[:, 0].sum()), columns[:, 1]


class Dependence(Part):
    family: Literal["clayton", "gumbel", "frank", "rotated_clayton"] = setting("Family")
    theta: float = setting("Theta", gt=0, le=40)

    @model_validator(mode="after")
    def _is_in_range(self) -> Self:
        require({"gumbel": self.theta >= 1, "frank": self.theta <= 35}.get(self.family, True), "theta is out of range")
        return self


class Portfolio(Part):
    """How the risk of the whole book is measured and limited, and the scenarios that it is read on."""

    measure: Measure = setting("Risk measure", Measure.CVAR)
    confidence: Share = setting("Confidence", 99, ge=80, le=99.99)
    limit: Signed | None = setting("Portfolio limit", None, "The whole book's risk, as a share of its amount.")
    within: Share = setting("Correlation within a sector", 20, "Of two different borrowers.")
    between: Share = setting("Correlation between sectors", 10)
    correlations: tuple[tuple[Signed, ...], ...] = setting(
        "Or each pair of sectors", (), "A row and a column for each sector."
    )
    copula: Dependence | None = fitted("Copula of the grades", None)
    scenarios: Scenarios | None = fitted("Loss scenarios", None)

    @property
    def gauge(self) -> Gauge:
        return Gauge(self.measure, self.confidence / 100)

    def matrix(self, sectors: int) -> Array:
        if not self.correlations:
            return np.where(np.eye(sectors), self.within, self.between) / 100
        require(
            [len(row) for row in self.correlations] == [sectors] * sectors,
            f"the correlation matrix needs a row and a column for each of the {sectors} sectors",
        )
        return np.array(self.correlations) / 100

    def check_correlations(self, sectors: tuple[str, ...]) -> None:
        check_sector_matrix(self.matrix(len(sectors)))

    def check_scenarios(self, sectors: tuple[str, ...]) -> None:
        if self.scenarios is not None:
            require(
                set(sectors) <= set(self.scenarios.sectors),
                "the loss scenarios lack a sector: remove them, and write them again from the book",
            )
            factors, losses = self.scenarios.unpacked()
            require(
                bool(factors.weights[np.argsort(-losses)[:20]].sum() <= self.gauge.tail),
                "there are too few loss scenarios for this confidence",
            )
