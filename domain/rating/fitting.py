"""From factors and outcomes to a score: screening, the two logits, their weights, and k-fold validation."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc

from domain.arrays import Array
from domain.errors import InputError
from domain.logit import Logit, fit_logit
from domain.progress import SILENT, Progress
from domain.rating.binning import binned, categorised, linear, log_likelihood
from domain.rating.card import PUBLISHED_WEIGHTS, Block, Coding, Term, score
from domain.rating.pairs import with_pairs
from domain.rating.power import auc, mann_whitney_p

_STRONG_ACCURACY, _SIGNIFICANT = 0.6, 0.05
_RIDGE = 1.0
_ERRORS_TO_OFFSET = 2.576  # significant at 1%


@dataclass(frozen=True)
class Method:
    """The choices in fitting a scorecard. The `qualitative` factors get a logit of their own."""

    qualitative: frozenset[str] = frozenset()
    linear: bool = False
    strictly_monotone: bool = False  # else, where the data insist, a factor may turn once or offset another
    cap_by_quantile: bool = True
    most_correlation: float = 0.9
    published_curve: bool = False
    pairs: int = 0  # the most two-factor tables in the second card


@dataclass(frozen=True)
class Screened:
    """One factor tested alone. `dropped` is empty while it is kept."""

    name: str
    coding: Coding
    accuracy: float  # the accuracy ratio, 2 AUC - 1
    p_value: float
    dropped: str = ""  # why


@dataclass(frozen=True)
class Fold:
    """How a scorecard did on one held-out part. `accuracy` is the accuracy ratio, as a fraction."""

    rows: int
    defaults: int
    accuracy: float
    p_value: float


class NoSignalError(InputError):
    """Every factor failed screening, so there is nothing to fit."""

    def __init__(self) -> None:
        super().__init__("No factor tells defaults from the rest (accuracy ratio over 60%, or p under 0.05).")


def screen(name: str, values: Array, outcome: Array, method: Method) -> Screened:
    """The p-value is of a likelihood ratio, with a degree of freedom for each weight that the data chose."""
    is_text = values.dtype == object
    if not (values != "" if is_text else ~np.isnan(values)).any():
        return Screened(name, Coding(), 0, 1, "has no values")
    if is_text:
        coding = categorised(values, outcome)
    elif method.linear:
        coding = linear(values, outcome, method.cap_by_quantile)
    else:
        coding = binned(values, outcome, method.cap_by_quantile, not method.strictly_monotone)
    coded = coding.coded(values)
    if coding.evidence:
        _, places, rows = np.unique(coded, return_inverse=True, return_counts=True)
        likelihood, freedom = log_likelihood(np.bincount(places, outcome), rows), len(rows) - 1
    else:
        likelihood, freedom = (
            fit_logit(coded, outcome, 1e-3).log_likelihood,
            1 + (coding.missing is not None) + len(coding.codes),
        )
    gain = likelihood - log_likelihood(outcome.sum(), np.array(len(outcome)))
    accuracy, p_value = 2 * auc(-coded, outcome) - 1, float(chdtrc(max(freedom, 1), max(2 * gain, 0)))
    is_kept = accuracy > _STRONG_ACCURACY or p_value < _SIGNIFICANT
    return Screened(name, coding, accuracy, p_value, "" if is_kept else "too weak")


def _positive_logit(columns: Array, outcome: Array, unless: float = np.inf) -> tuple[list[int], Logit]:
    """Drops, one at a time, the columns that would score a safer value as riskier, `unless` by so many errors."""
    kept = list(range(columns.shape[1]))
    while True:
        fit = fit_logit(columns[:, kept], outcome, _RIDGE)
        strength = (fit.coefficients / fit.errors)[1:]
        strength = np.where(strength < -unless, 1, strength)
        if strength.min() > 0 or len(kept) == 1:
            return kept, fit
        del kept[strength.argmin()]


def fit_blocks(
    values: Mapping[str, Array], outcome: Array, method: Method, progress: Progress = SILENT
) -> tuple[tuple[Block, ...], list[Screened]]:
    """The weighted blocks, quantitative first, and every factor's screening, strongest first.

    `values` has a column for each factor, as long as `outcome`, which is 1 for a default. Raises NoSignalError if no
    factor passes.
    """
    screened: list[Screened] = []
    for name, column in values.items():
        progress.step(len(screened) / len(values), "Fitting")
        screened.append(screen(name, column, outcome, method))
    screened.sort(key=lambda factor: -factor.accuracy)
    strong = [factor for factor in screened if not factor.dropped]
    if not strong:
        raise NoSignalError
    risk = np.column_stack([-factor.coding.coded(values[factor.name]) for factor in strong])
    correlation, distinct, dropped = np.abs(np.atleast_2d(np.corrcoef(risk.T))), [0], {}
    for place in range(1, len(strong)):
        twin = distinct[correlation[place, distinct].argmax()]
        if correlation[place, twin] > method.most_correlation:
            dropped[strong[place].name] = f"too like {strong[twin].name}"
        else:
            distinct.append(place)
    blocks = []
    for qualitative in (False, True):
        places = [place for place in distinct if (strong[place].name in method.qualitative) == qualitative]
        if places:
            blocks.append(_block([strong[place] for place in places], risk[:, places], outcome, qualitative, method))
    weighted = _weighted(blocks, values, outcome, method)
    used = {term.name for block in weighted for term in block.terms}
    dropped |= {
        strong[place].name: "adds nothing to the others" for place in distinct if strong[place].name not in used
    }
    return weighted, [replace(factor, dropped=dropped.get(factor.name, factor.dropped)) for factor in screened]


def fit_cards(
    values: Mapping[str, Array], outcome: Array, method: Method, progress: Progress = SILENT
) -> tuple[list[tuple[Block, ...]], list[Screened]]:
    """As `fit_blocks`, but the plain card's blocks and then, if `method` asks for pairs, those of a card with them."""
    plain, screened = fit_blocks(values, outcome, method, progress.part(0, 0.3 if method.pairs else 1))
    if not method.pairs:
        return [plain], screened
    # A factor that is weak alone, or much like another, may still tell in a pair.
    codings = {factor.name: factor.coding for factor in screened if factor.coding != Coding()}
    return [plain, with_pairs(plain, codings, values, outcome, method.pairs, progress.part(0.3, 1))], screened


def _block(factors: list[Screened], risk: Array, outcome: Array, qualitative: bool, method: Method) -> Block:
    kept, fit = _positive_logit(risk, outcome, np.inf if method.strictly_monotone else _ERRORS_TO_OFFSET)
    intercept, *coefficients = fit.coefficients.tolist()
    terms = tuple(
        Term(factors[place].name, factors[place].coding, size) for place, size in zip(kept, coefficients, strict=True)
    )
    output = intercept + risk[:, kept] @ coefficients
    return Block(qualitative, terms, intercept, float(np.median(output)), float(output.std()) or 1.0)


def _weighted(blocks: list[Block], values: Mapping[str, Array], outcome: Array, method: Method) -> tuple[Block, ...]:
    if len(blocks) == 1:
        return tuple(blocks)
    if method.published_curve:
        return tuple(replace(block, weight=weight) for block, weight in zip(blocks, PUBLISHED_WEIGHTS, strict=True))
    squashed = np.column_stack([block.squashed(block.effects(values)[0].sum(axis=1)) for block in blocks])
    kept, fit = _positive_logit(squashed, outcome)
    weights = (fit.coefficients[1:] / fit.coefficients[1:].sum()).tolist()
    return tuple(replace(blocks[place], weight=weight) for place, weight in zip(kept, weights, strict=True))


def validate(
    values: Mapping[str, Array], outcome: Array, method: Method, folds: int, progress: Progress = SILENT
) -> list[list[Fold]]:
    """The folds of each card of `fit_cards`.

    Each repeats the whole fit, binning and the choice of pairs included, so that its test rows are truly unseen.
    """
    shuffled = np.random.default_rng(0).permutation(len(outcome))
    fold_of = np.empty(len(outcome), dtype=int)
    fold_of[shuffled[np.argsort(outcome[shuffled], kind="stable")]] = np.arange(len(outcome)) % folds
    results: list[list[Fold]] = [[] for _ in range(2 if method.pairs else 1)]
    for fold in range(folds):
        held = fold_of == fold
        train, test = ({name: column[rows] for name, column in values.items()} for rows in (~held, held))
        try:
            cards = fit_cards(train, outcome[~held], method, progress.part(fold / folds, (fold + 1) / folds))[0]
            scores = [score(blocks, test).score for blocks in cards]
        except NoSignalError:
            scores = [np.zeros(held.sum())] * len(results)
        seen = outcome[held]
        for result, its in zip(results, scores, strict=True):
            result.append(Fold(len(seen), int(seen.sum()), 2 * auc(its, seen) - 1, mann_whitney_p(its, seen)))
    return results
