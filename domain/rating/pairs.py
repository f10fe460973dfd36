"""Adds two-factor tables to a fitted scorecard, one at a time, each where the card so far is most wrong."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
from scipy.optimize import minimize
from scipy.sparse import block_diag, csr_array, hstack
from scipy.special import expit

from domain.arrays import Array
from domain.progress import SILENT, Progress
from domain.rating.binning import neat
from domain.rating.card import Block, Coding, Pair, Side, Term

_QUANTILES = np.array([0.01, 0.025, 0.05, *np.arange(1, 10) / 10, 0.95, 0.975, 0.99])  # where a table may be cut
_FINE = len(_QUANTILES) + 1
_MOST_CUTS = 5  # of each side
_MOST_FACTORS = 80  # the search grows with the square of this
_SHORTLIST = 20
_SEARCH_RIDGE, _CELL_RIDGE, _TERM_RIDGE = 5.0, 2.0, 1.0
_NEIGHBOURLY, _SHARED = 0.6, 0.2  # prior correlations: of adjacent bands, and of all a side's bands
_GAIN_TO_CUT, _GAIN_TO_PAIR = 1.0, 20.0  # in chi-square


def _fine_side(name: str, coding: Coding, values: Array) -> Side:
    """Numbers in bands between quantiles, and categories in order of risk."""
    if coding.categories:
        levels, ranks = np.unique(coding.evidence, return_inverse=True)
        return Side(name, groups=tuple((ranks * min(_FINE, len(levels)) // len(levels)).tolist()))
    known = np.sort(values[~np.isnan(values) & ~coding.is_code(values)])
    marks = known[(_QUANTILES * len(known)).astype(int)]
    cuts = np.unique(np.searchsorted(known, marks, side="right"))
    cuts = np.unique(np.where(cuts < len(known), cuts, np.searchsorted(known, known[-1])))
    return Side(name, tuple(neat(float(known[cut - 1]), float(known[cut])) for cut in cuts if cut))


def _coarse(side: Side, cuts: Sequence[int]) -> Side:
    """`cuts` are the fine bands that begin a new band."""
    if side.groups:
        return replace(side, groups=tuple(np.searchsorted(cuts, side.groups, side="right").tolist()))
    return replace(side, edges=tuple(side.edges[cut - 1] for cut in cuts))


def _gain(sums: Array) -> Array:
    """Twice the log-likelihood that a cell would add. The first axis holds its residual and its variance."""
    return np.asarray(sums[0] ** 2 / (sums[1] + _SEARCH_RIDGE))


def _promise(sums: Array) -> Array:
    """For every pair at once, the gain of the best table that has one cut each way."""
    top = sums[:, :, :_FINE].cumsum(axis=2)
    gain = np.zeros((sums.shape[1], _FINE, _FINE))
    for band in (top, top[:, :, -1:] - top, sums[:, :, _FINE:]):
        left = band[..., :_FINE].cumsum(axis=3)
        gain += _gain(left) + _gain(left[..., -1:] - left) + _gain(band[..., _FINE:])
    return np.asarray(gain.max(axis=(1, 2)))


def _best_cuts(sums: Array, sizes: Sequence[int]) -> tuple[float, list[list[int]]]:
    """One pair's gain and each side's cuts: added in turn, then each moved to its best place, or dropped."""

    def with_best(cuts: list[list[int]], way: int) -> tuple[float, int]:
        merged = np.add.reduceat(sums.swapaxes(1, 2) if way else sums, [0, *cuts[1 - way], _FINE], axis=2)
        before = np.concatenate([np.zeros_like(merged[:, :1]), merged.cumsum(axis=1)], axis=1)
        bounds, places = np.array([0, *cuts[way], _FINE, _FINE + 1]), np.arange(_FINE)
        band = np.searchsorted(bounds, places, side="right") - 1
        whole = _gain(np.diff(before[:, bounds], axis=1)).sum(axis=1)
        low, middle, high = (before[:, each] for each in (bounds[band], places, bounds[band + 1]))
        extra = ((_gain(middle - low) + _gain(high - middle)).sum(axis=1) - whole[band])[: sizes[way]]
        # The first cut of a side is free: its worth may show only once the other side is cut.
        if (extra := np.where(np.isin(places[: sizes[way]], bounds), -np.inf, extra)).max() > (
            _GAIN_TO_CUT if cuts[way] else -np.inf
        ):
            return float(whole.sum() + extra.max()), int(extra.argmax())
        return float(whole.sum()), 0

    cuts, gain = [[size // 2] if size > 1 else [] for size in sizes], 0.0
    for turn in range(2 * _MOST_CUTS):
        for way in (0, 1):
            if cuts[way] and (turn == 0 or turn >= _MOST_CUTS):
                del cuts[way][turn % len(cuts[way])]
            gain, cut = with_best(cuts, way)
            cuts[way] = sorted({*cuts[way], cut} - {0})
    return gain, cuts


def _ridge(side: Side, size: int) -> Array:
    """The inverse of the bands' prior correlation, by which a thin cell borrows from those beside it."""
    bands = np.arange(size)
    ordinary = bands < side.ordinary_bands
    near = np.where(np.outer(ordinary, ordinary), _NEIGHBOURLY ** np.abs(bands[:, None] - bands), np.eye(size))
    return np.linalg.inv(_SHARED + (1 - _SHARED) * near)


class _Model:
    """One ridge logit of the terms and of every table's cells, refitted as it grows."""

    def __init__(self, outcome: Array) -> None:
        self.outcome, self.design = outcome, csr_array(np.ones((len(outcome), 1)))
        self.ridge, self.weights = csr_array((1, 1)), np.log([outcome.mean() / (1 - outcome.mean())])

    def add(self, columns: csr_array, ridge: Array) -> slice:
        """Returns where their weights are."""
        start, count = len(self.weights), columns.shape[1]
        self.design = hstack([self.design, columns], format="csr")
        self.ridge = block_diag([self.ridge, ridge], format="csr")
        self.weights = np.append(self.weights, [0.0] * count)
        return slice(start, start + count)

    def fit(self, steps: int) -> Array:
        """Returns each row's log-odds."""
        chance, turned = expit(self.design @ self.weights), self.design.T
        unit = 1 / np.sqrt(turned.power(2) @ (chance * (1 - chance)) + self.ridge.diagonal())  # evens out the curvature

        def cost(trial: Array) -> tuple[float, Array]:
            weights = trial * unit
            log_odds, pull = self.design @ weights, self.ridge @ weights
            misfit = np.sum(np.logaddexp(0, log_odds) - self.outcome * log_odds) + pull @ weights / 2
            return misfit, unit * (turned @ (expit(log_odds) - self.outcome) + pull)

        best = minimize(cost, self.weights / unit, jac=True, method="L-BFGS-B", options={"maxiter": steps})
        self.weights = best.x * unit
        return np.asarray(self.design @ self.weights)


def _next_pair(
    fine: Sequence[Side], places: Array, left: Sequence[tuple[int, int]], chance: Array, outcome: Array
) -> tuple[tuple[int, int], Side, Side] | None:
    """Of the pairs `left`, the one whose table would add most; None if that could well be luck."""
    weights, size = (outcome - chance, chance * (1 - chance)), _FINE + 1
    flat, starts = np.empty((2, len(left), size**2)), places * size
    for place, (first, second) in enumerate(left):
        cells = starts[first] + places[second]
        flat[:, place] = [np.bincount(cells, each, size**2) for each in weights]
    sums = flat.reshape(2, len(left), size, size)
    (gain, cuts), (first, second) = max(
        (_best_cuts(sums[:, place], [fine[each].ordinary_bands for each in left[place]]), left[place])
        for place in np.argsort(-_promise(sums), kind="stable")[:_SHORTLIST]
    )
    if gain < _GAIN_TO_PAIR:
        return None
    return (first, second), _coarse(fine[first], cuts[0]), _coarse(fine[second], cuts[1])


def with_pairs(
    blocks: Sequence[Block],
    codings: Mapping[str, Coding],
    values: Mapping[str, Array],
    outcome: Array,
    most: int,
    progress: Progress = SILENT,
) -> tuple[Block, ...]:
    """One logit of the blocks' terms and up to `most` pairs; or the blocks as they are, if no pair is worth having.

    `codings` are of the factors that may be paired, strongest first. One that the blocks lack becomes a term too.
    """
    fine = [_fine_side(name, codings[name], values[name]) for name in list(codings)[:_MOST_FACTORS]]
    bands = (side.bands(codings[side.factor], values[side.factor]) for side in fine)
    places = np.array([np.where(its < side.ordinary_bands, its, _FINE) for side, its in zip(fine, bands, strict=True)])
    model, left = _Model(outcome), list(combinations(range(len(fine)), 2))
    terms: dict[str, slice] = {}
    tables: list[tuple[Side, Side, Array, slice]] = []

    def include(*names: str) -> None:
        for name in names:
            if name not in terms:
                terms[name] = model.add(csr_array(-codings[name].coded(values[name])[:, None]), _TERM_RIDGE * np.eye(1))

    include(*(term.name for block in blocks for term in block.terms))
    while left and len(tables) < most:
        progress.step(len(tables) / most, "Finding pairs")
        if (found := _next_pair(fine, places, left, expit(model.fit(25)), outcome)) is None:
            break
        chosen, rows, columns = found
        left.remove(chosen)
        include(rows.factor, columns.factor)
        shape = [side.size(codings[side.factor]) for side in (rows, columns)]
        cells = np.ravel_multi_index([s.bands(codings[s.factor], values[s.factor]) for s in (rows, columns)], shape)
        marks = csr_array((np.ones(len(cells)), cells, np.arange(len(cells) + 1)), (len(cells), shape[0] * shape[1]))
        ridge = _CELL_RIDGE * np.kron(_ridge(rows, shape[0]), _ridge(columns, shape[1]))
        tables.append((rows, columns, marks.sum(axis=0).reshape(shape), model.add(marks, ridge)))
    if not tables:
        return tuple(blocks)
    output, intercept, pairs = model.fit(300), float(model.weights[0]), []
    for rows, columns, counts, where in tables:
        effects = model.weights[where].reshape(counts.shape)
        mean = float(np.average(effects, weights=counts))
        # A band that no loan was in, such as a gap in a factor that had none, counts as average.
        effects = np.where(np.outer(counts.any(axis=1), counts.any(axis=0)), effects - mean, 0)
        pairs.append(Pair(rows, columns, tuple(map(tuple, effects.tolist()))))
        intercept += mean
    fitted = tuple(Term(name, codings[name], model.weights[where].item()) for name, where in terms.items())
    return (Block(False, fitted, intercept, float(np.median(output)), float(output.std()) or 1.0, pairs=tuple(pairs)),)
