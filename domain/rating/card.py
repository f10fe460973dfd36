"""A fitted scorecard, as plain numbers, and how it scores. Nothing here fits."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from domain.arrays import Array, ratio
from domain.rating.codes import looks_like_code
from domain.special import expit, logit

HIGHEST_PD = 0.99
PUBLISHED_WEIGHTS = (0.485, 0.514)  # quantitative, qualitative
_SPANS_PAST_CAPS = 5  # how far out a value is far, where the least and most seen were not kept


def category_key(name: str) -> str:
    """The same for spellings that differ only in case, or in how Unicode writes an accent."""
    return unicodedata.normalize("NFC", name).casefold()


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
    codes: tuple[tuple[float, float], ...] = ()  # each special code and its evidence; their bins come last
    seen: tuple[float, float] | None = None  # the least and most in fitting, codes aside

    def __post_init__(self) -> None:
        if self.evidence or self.categories:
            if len(self.evidence) != (len(self.categories) or len(self.edges) + 1):
                raise ValueError("a factor needs one weight of evidence for each bin")
        elif self.scale == 0:
            raise ValueError("a linear factor needs a scale")
        if list(self.edges) != sorted(self.edges):
            raise ValueError("a factor's edges must rise")

    @property
    def ordinary_bins(self) -> int:
        """How many there are, besides those of missing values and special codes."""
        return len(self.categories) or len(self.edges) + 1

    def is_code(self, values: Array) -> Array:
        return np.isin(values, [code for code, _ in self.codes])

    def is_far(self, values: Array) -> Array:
        """Which numbers lie so far outside those fitted that they are likelier a slip or a code than a fact."""
        span = self.high - self.low
        if self.categories or span <= 0:
            return np.zeros(len(values), dtype=bool)
        least, most = self.seen or (self.low, self.high)
        beyond = np.maximum(least - values, values - most)
        is_far = beyond > (span if self.seen else _SPANS_PAST_CAPS * span)
        is_stray_code = (beyond > 0) & (np.abs(values) >= 999) & looks_like_code(values)
        return np.asarray((is_far | is_stray_code) & ~self.is_code(values))

    def bins(self, values: Array) -> Array:
        """-1 for a missing value, and -2 for a category never seen."""
        if not self.categories:
            bins = np.where(np.isnan(values), -1, np.searchsorted(self.edges, values, side="right"))
            for place, (code, _) in enumerate(self.codes, self.ordinary_bins):
                bins[values == code] = place
            return bins
        alike = {category_key(name): place for place, name in enumerate(self.categories)}
        places = {name.casefold(): place for place, name in enumerate(self.categories)} | {"": -1}
        known = {value: places.get(value.casefold(), alike.get(category_key(value), -2)) for value in set(values)}
        return np.fromiter(map(known.__getitem__, values), int, len(values))

    def coded(self, values: Array) -> Array:
        """Higher is safer, and 0 is average."""
        special = [evidence for _, evidence in self.codes]
        coded = np.array([*(self.evidence or [0.0] * self.ordinary_bins), *special, 0.0, self.missing or 0.0])
        bins = self.bins(values)
        if self.evidence:
            return coded[bins]
        line = (np.clip(values, self.low, self.high) - self.centre) / self.scale
        return np.where((bins >= 0) & (bins < self.ordinary_bins), line, coded[bins])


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
class Side:
    """How one factor of a pair is banded. After these bands come one for a missing value, and one for each code."""

    factor: str
    edges: tuple[float, ...] = ()  # of a number; a value on an edge is in the band above
    groups: tuple[int, ...] = ()  # of text: the band of each of the factor's categories

    def __post_init__(self) -> None:
        if list(self.edges) != sorted(self.edges) or min(self.groups, default=0) < 0:
            raise ValueError("a pair's edges must rise, and its bands count from 0")

    @property
    def ordinary_bands(self) -> int:
        return max(self.groups, default=len(self.edges)) + 1

    def size(self, coding: Coding) -> int:
        """How many bands there are in all. `coding` is the factor's own."""
        return self.ordinary_bands + 1 + len(coding.codes)

    def bands(self, coding: Coding, values: Array) -> Array:
        """-1 for a category never seen."""
        if coding.categories:
            return np.array([*self.groups, -1, self.ordinary_bands])[coding.bins(values)]
        bands = np.where(np.isnan(values), self.ordinary_bands, np.searchsorted(self.edges, values, side="right"))
        for place, (code, _) in enumerate(coding.codes, self.ordinary_bands + 1):
            bands[values == code] = place
        return bands


@dataclass(frozen=True)
class Pair:
    """What two answers add together, over what each adds alone."""

    rows: Side
    columns: Side
    effects: tuple[tuple[float, ...], ...]  # on the log-odds of default; 0 is average

    def facing(self) -> tuple[tuple[Side, Side, Array], ...]:
        """From each side: that side, the other, and the table. Its last row and column, for band -1, are 0."""
        table = np.zeros((len(self.effects) + 1, len(self.effects[0]) + 1))
        table[:-1, :-1] = self.effects
        return (self.rows, self.columns, table), (self.columns, self.rows, table.T)


@dataclass(frozen=True)
class Block:
    """One logit, squashed on to 0..100."""

    qualitative: bool
    terms: tuple[Term, ...]
    intercept: float
    median: float
    spread: float
    weight: float = 1.0
    pairs: tuple[Pair, ...] = ()  # among its own terms

    def __post_init__(self) -> None:
        if not self.terms or self.spread <= 0 or not 0 <= self.weight <= 1:
            raise ValueError("a part of a scorecard needs factors, a spread above 0 and a weight from 0 to 1")
        codings = self.codings
        for pair in self.pairs:
            sides = (pair.rows, pair.columns)
            if len({side.factor for side in sides} & codings.keys()) != 2:
                raise ValueError("a pair needs two of the scorecard's factors")
            if any(len(side.groups) != len(codings[side.factor].categories) for side in sides):
                raise ValueError("a pair needs a band for each category")
            height, width = (side.size(codings[side.factor]) for side in sides)
            if len(pair.effects) != height or any(len(row) != width for row in pair.effects):
                raise ValueError("a pair needs a number for each cell of its table")

    @property
    def codings(self) -> dict[str, Coding]:
        return {term.name: term.coding for term in self.terms}

    def tables(self, term: Term) -> list[tuple[Side, Side, Array]]:
        """The pairs that this term is in, each facing from its side."""
        return [each for pair in self.pairs for each in pair.facing() if each[0].factor == term.name]

    def trials(self, term: Term) -> Array:
        """Ordinary answers, numbers rising, among which are the factor's best and worst whatever the other answers."""
        coding = term.coding
        if coding.categories:
            return np.array(coding.categories, dtype=object)
        edges = np.array([*coding.edges, *(edge for side, _, _ in self.tables(term) for edge in side.edges)])
        trials = np.unique([coding.low, coding.high, *edges, *np.nextafter(edges, -np.inf)])
        return np.asarray(trials[~coding.is_code(trials)])

    def effects(self, values: Mapping[str, Array]) -> tuple[Array, Array]:
        """On the log-odds, as borrowers x terms: what each answer adds, and how much the best answer would take off.

        A pair's effect is shared equally by its two factors. The best answer is with the others left as they are.
        """
        effects, shortfalls, codings = [], [], self.codings
        for term in self.terms:
            own = -term.coefficient * term.coding.coded(values[term.name])
            shared, best = np.zeros(len(own)), np.array(term.best_effect)
            if tables := self.tables(term):
                trials = self.trials(term)
                tried = -term.coefficient * term.coding.coded(trials)[:, None]
                for side, other, table in tables:
                    across = other.bands(codings[other.factor], values[other.factor])
                    shared += table[side.bands(term.coding, values[term.name]), across]
                    tried = tried + table[side.bands(term.coding, trials)][:, across]
                best = tried.min(axis=0)
            effects.append(own + shared / 2)
            shortfalls.append(own + shared - best)
        return np.column_stack(effects), np.column_stack(shortfalls)

    def is_monotone(self, term: Term) -> bool:
        """Whether a higher number moves the score one way only, whatever the other answers. Text has no order."""
        if term.coding.categories:
            return True
        trials = self.trials(term)
        least = most = np.diff(-term.coefficient * term.coding.coded(trials))
        for side, _, table in self.tables(term):
            steps = np.diff(table[side.bands(term.coding, trials), :-1], axis=0)
            least, most = least + steps.min(axis=1), most + steps.max(axis=1)
        return bool((least > -1e-9).all() or (most < 1e-9).all())

    @property
    def slope(self) -> float:
        """Of `squashed`, for a borrower who is average in everything."""
        average = float(self.squashed(0.0))
        return average * (1 - average / 100) / self.spread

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
        (effects, shortfall), average = block.effects(values), float(block.squashed(0.0))
        effect = effects.sum(axis=1)
        squashed, tangent = block.squashed(effect), block.slope
        slope = block.weight * ratio(squashed - average, np.where(np.abs(effect) < 1e-9, 0, effect), tangent)[:, None]
        totals.append(block.weight * squashed)
        points.append(slope * effects)
        shortfalls.append(slope * shortfall)
    base = sum(block.weight * float(block.squashed(0.0)) for block in blocks)
    return Scores(np.sum(totals, axis=0), base, np.hstack(points), np.hstack(shortfalls))
