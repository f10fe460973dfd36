"""A fitted scorecard, as plain numbers, and how it scores. Nothing here fits."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from domain.arrays import Array, ratio
from domain.special import expit, logit

HIGHEST_PD = 0.99
PUBLISHED_WEIGHTS = (0.485, 0.514)  # quantitative, qualitative


@dataclass(frozen=True)
class Coding:
    """Turns a factor's values into the number that its logit sees. Missing is NaN, or "" for text.

    A binned factor is coded by weight of evidence, ln(share of goods / share of bads). A number with no
    `evidence` is linear: capped at `low` and `high`, less `centre`, over `scale`.
    """

    low: float = 0.0
    high: float = 0.0
    edges: tuple[float, ...] = ()  # a value on an edge is in the bin above
    categories: tuple[str, ...] = ()
    evidence: tuple[float, ...] = ()
    missing: float | None = None  # None: none was seen, and a missing value counts as average
    centre: float = 0.0
    scale: float = 1.0

    def __post_init__(self) -> None:
        if self.evidence or self.categories:
            if len(self.evidence) != (len(self.categories) or len(self.edges) + 1):
                raise ValueError("a factor needs one weight of evidence for each bin")
        elif self.scale == 0:
            raise ValueError("a linear factor needs a scale")
        if list(self.edges) != sorted(self.edges):
            raise ValueError("a factor's edges must rise")

    def bins(self, values: Array) -> Array:
        """-1 for a missing value, and -2 for a category never seen."""
        if not self.categories:
            return np.where(np.isnan(values), -1, np.searchsorted(self.edges, values, side="right"))
        places = {name.casefold(): place for place, name in enumerate(self.categories)} | {"": -1}
        known = {value: places.get(value.casefold(), -2) for value in set(values)}
        return np.fromiter(map(known.__getitem__, values), int, len(values))

    def coded(self, values: Array) -> Array:
        """Higher is safer, and 0 is average."""
        if self.evidence:
            return np.array([*self.evidence, 0.0, self.missing or 0.0])[self.bins(values)]
        return np.nan_to_num((np.clip(values, self.low, self.high) - self.centre) / self.scale, nan=self.missing or 0.0)


@dataclass(frozen=True)
class Term:
    """One factor of a scorecard: how an answer is coded, and what each coded unit is worth."""

    name: str
    coding: Coding
    coefficient: float  # log-odds of default taken off for each coded unit

    @property
    def best_effect(self) -> float:
        """The least log-odds of default that any answer adds."""
        coding = self.coding
        codes = np.array(coding.evidence) if coding.evidence else coding.coded(np.array([coding.low, coding.high]))
        return float((-self.coefficient * codes).min())


@dataclass(frozen=True)
class Block:
    """One logit, squashed on to 0..100."""

    qualitative: bool
    terms: tuple[Term, ...]
    intercept: float
    median: float
    spread: float
    weight: float = 1.0

    def __post_init__(self) -> None:
        if not self.terms or self.spread <= 0 or not 0 <= self.weight <= 1:
            raise ValueError("a part of a scorecard needs factors, a spread above 0 and a weight from 0 to 1")

    def effects(self, values: Mapping[str, Array]) -> Array:
        """On the log-odds: borrowers x terms."""
        return np.column_stack([-term.coefficient * term.coding.coded(values[term.name]) for term in self.terms])

    def squashed(self, effect: Array | float) -> Array:
        return 100 * expit((self.intercept + effect - self.median) / self.spread)


@dataclass(frozen=True)
class Calibration:
    """Log-odds of default at some scores, joined by straight lines in `straightened` score.

    None: the published curve.
    """

    scores: tuple[float, ...] = ()
    log_odds: tuple[float, ...] = ()
    lowest_pd: float = 0.0
    multiple: float = 1.0  # of the published curve

    def __post_init__(self) -> None:
        rises = list(self.scores) == sorted(self.scores) and list(self.log_odds) == sorted(self.log_odds)
        if not (0 <= self.lowest_pd < HIGHEST_PD and self.multiple > 0):
            raise ValueError("a calibration needs a lowest PD from 0 to 99%, and a multiple above 0")
        if len(self.scores) != len(self.log_odds) or not rises:
            raise ValueError("a calibration needs log-odds that rise with the score")

    def pd(self, score: Array) -> Array:
        if self.scores:
            pd = expit(np.interp(straightened(score), straightened(np.array(self.scores)), self.log_odds))
        else:
            pd = self.multiple * (8.95e-5 * np.exp(0.058 * score) + 9.94e-5 * np.exp(0.144 * score))
        return np.clip(pd, self.lowest_pd, HIGHEST_PD)


def straightened(score: Array) -> Array:
    """Undoes the squashing, after which log-odds are close to a straight line."""
    return logit(np.clip(score / 100, 1e-9, 1 - 1e-9))


@dataclass(frozen=True)
class Scores:
    score: Array  # higher is worse
    base: float  # the score of a borrower who is average in every factor
    points: Array  # borrowers x terms; with the base they sum to the score
    shortfall: Array  # likewise: points above what the factor's best value would give


def score(blocks: tuple[Block, ...], values: Mapping[str, Array]) -> Scores:
    """Squashing bends the scale, so a block's points are shared out in proportion to each effect on its log-odds."""
    totals, points, shortfalls = [], [], []
    for block in blocks:
        effects, average = block.effects(values), float(block.squashed(0.0))
        effect = effects.sum(axis=1)
        squashed, tangent = block.squashed(effect), average * (1 - average / 100) / block.spread
        slope = block.weight * ratio(squashed - average, np.where(np.abs(effect) < 1e-9, 0, effect), tangent)[:, None]
        totals.append(block.weight * squashed)
        points.append(slope * effects)
        shortfalls.append(slope * (effects - [term.best_effect for term in block.terms]))
    base = sum(block.weight * float(block.squashed(0.0)) for block in blocks)
    return Scores(np.sum(totals, axis=0), base, np.hstack(points), np.hstack(shortfalls))
