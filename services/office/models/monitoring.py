"""Tries a scorecard on later loans whose outcomes are known, and says whether to refit it."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from domain.arrays import Array
from domain.errors import listed
from domain.rating.exposure import over
from domain.rating.power import auc
from domain.rating.stability import auc_error, bin_shares, binomial_p, stability_index
from services.office.models.borrowers import factor_values, scoring_doubts
from services.office.models.outcome_words import Named, defaulted
from services.office.models.watched import (
    FEWEST_DEFAULTS,
    Window,
    check_window,
    doubts,
    months_watched,
    window_words,
)
from services.policy.rating import Scorecard
from services.pricing.scoring import Ratings, scorecard_of
from services.reports.findings import Findings, Section, Work
from services.reports.plots import Plot, Trace
from services.tables.report import Report, of_rows
from services.tables.table import Table

_SHIFTING, _SHIFTED = 0.1, 0.25  # the customary bounds on a stability index
_FEWEST_ROWS = 200  # with fewer, an index is mostly noise
_AUC_FALL, _LEVEL_GAP = 0.05, 0.2  # on a large file even a harmless gap is significant, so it must be this big too
_SIGNIFICANT, _ERRORS = 0.05, 1.96
_VERDICTS = {
    "refit": "Refit the scorecard",
    "watch": "No need to refit yet, but watch it",
    "unknown": "Too early to tell whether to refit",
    "keep": "No need to refit",
}


@dataclass(frozen=True)
class MonitorSettings:
    """Whose scorecard, None being the first product's, and how the outcome was recorded."""

    product: str | None = None
    window: Window = 12
    bad_value: Named = None

    def __post_init__(self) -> None:
        check_window(self.window)


class _Group(NamedTuple):
    """Rates are percent, over the time that the loans were watched."""

    grade: str
    loans: int
    expected: float
    defaults: int
    predicted: float
    actual: float
    p: float


def _group(name: str, chance: Array, outcome: Array) -> _Group:
    rows, defaults, mean = len(outcome), int(outcome.sum()), float(chance.mean())
    p = binomial_p(defaults, rows, mean)
    return _Group(name, rows, rows * mean, defaults, 100 * mean, 100 * defaults / rows, p)


def _stability(card: Scorecard, values: dict[str, Array]) -> dict[str, float]:
    """By factor, the most changed first."""
    mixes = {mix.factor: mix for mix in card.baseline.mixes} if card.baseline else {}
    indices = {
        term.name: stability_index(np.array([0, *mix.shares]), bin_shares(term.coding, mix.edges, values[term.name]))
        for term in card.terms
        if (mix := mixes.get(term.name))
    }
    return dict(sorted(indices.items(), key=lambda item: -item[1]))


def _verdict(
    card: Scorecard, whole: _Group, grades: list[_Group], power: float | None, indices: dict[str, float], work: Work
) -> tuple[str, str]:
    """One of `_VERDICTS`, and why."""
    number, grave, mild = work.style.number, list[str](), list[str]()
    if whole.p < _SIGNIFICANT:
        (grave if abs(whole.defaults / whole.expected - 1) > _LEVEL_GAP else mild).append(
            f"{number(whole.defaults, 0)} loans defaulted where it predicted {number(whole.expected, 0)}"
        )
    if power is not None:
        then, margin = card.baseline.auc if card.baseline else None, _ERRORS * _error(power, whole)
        if then is not None and then - power > margin:
            (grave if then - power > _AUC_FALL else mild).append(
                f"its AUC fell from {number(then, 3)} to {number(power, 3)}"
            )
        elif power - margin <= 0.5:
            (grave if then is None else mild).append("it does not rank these loans clearly better than chance")
    # Among many grades one would fail by luck, so they share the level of the test.
    if missed := [group.grade for group in grades if group.p < _SIGNIFICANT / len(grades)]:
        mild.append(f"defaults are out of line in {listed(missed, 'and')}")
    if whole.loans >= _FEWEST_ROWS:
        for reasons, low, high, words in ((grave, _SHIFTED, np.inf, "much"), (mild, _SHIFTING, _SHIFTED, "somewhat")):
            if moved := [card.caption(name).label for name, index in indices.items() if low <= index < high]:
                reasons.append(f"borrowers have changed {words} in {listed(moved, 'and')}")
    if grave or (mild and power is not None):
        return "refit" if grave else "watch", "; ".join(grave + mild)
    if power is None:
        return "unknown", "; ".join([f"it takes {FEWEST_DEFAULTS} defaults and as many good loans", *mild])
    if card.baseline is None:
        return "keep", "defaults are as predicted, which is all that could be compared"
    return "keep", "defaults are as predicted, it ranks about as well, and no factor has clearly shifted"


def _error(power: float, whole: _Group) -> float:
    return auc_error(power, whole.defaults, whole.loans - whole.defaults)


def monitor_findings(table: Table, settings: MonitorSettings, work: Work) -> Findings:
    """Predicted against actual by grade, ranking power, each factor's stability, and a verdict."""
    product, style = work.policy.product(settings.product), work.style
    card, outcome = scorecard_of(product), defaulted(table, settings.bad_value)
    months, values = months_watched(table, settings.window), factor_values(table, product, work.policy)
    rows = table.usable()
    outcome, values = outcome[rows], {name: column[rows] for name, column in values.items()}
    rated = Ratings(card, values, work.policy)
    chance = over(rated.pd / 100, months[rows])
    whole = _group("All", chance, outcome)
    held = ((name, rated.grades == name) for name in work.policy.grade_names)
    grades = [_group(name, chance[its], outcome[its]) for name, its in held if its.any()]
    # Over whole lives a long loan is likelier to default, as it was in fitting, so there the chance is what ranks.
    ranking = chance if settings.window == "term" else rated.scores.score
    power = auc(ranking, outcome) if FEWEST_DEFAULTS <= whole.defaults <= whole.loans - FEWEST_DEFAULTS else None
    indices, then = _stability(card, values), card.baseline.auc if card.baseline else None
    verdict, why = _verdict(card, whole, grades, power, indices, work)
    warnings = scoring_doubts(card, rated, values, table.row_numbers[rows], work)
    if card.baseline is None:
        warnings.append(
            "This scorecard kept no record of its AUC or its bins' shares at fitting, so ranking power and "
            "stability cannot be compared. One fitted now keeps them."
        )
    elif whole.loans < _FEWEST_ROWS:
        warnings.append(f"With under {_FEWEST_ROWS} loans the stability indices are mostly noise, and are not judged.")
    if whole.defaults > 1.5 * whole.expected:
        warnings += doubts(table, settings.window, outcome)
    data: dict[str, Any] = {"verdict": verdict, "rows": whole.loans, "defaults": whole.defaults, "p": whole.p}
    return Findings(
        "Scorecard monitoring",
        f"{_VERDICTS[verdict]}: {why}.",
        [
            ("Predicted", style.percent(whole.predicted)),
            ("Defaulted", style.percent(whole.actual)),
            ("AUC now", "Too few" if power is None else style.number(power, 3)),
            ("AUC at fitting", "Not kept" if then is None else style.number(then, 3)),
        ],
        [
            Section("By grade", [_grade_plot(grades), _grade_table([*grades, whole])]),
            *([Section("Stability", [_stability_table(card, indices)])] if indices else []),
        ],
        warnings,
        [f"The scorecard of {product.name}, with defaults counted over {window_words(settings.window)}."],
        data
        | {"predicted": whole.predicted, "actual": whole.actual, "auc": power, "auc_at_fitting": then}
        | {"grades": [group._asdict() for group in grades], "stability": indices if card.baseline else None},
    ).with_reading(table)


def _grade_plot(grades: list[_Group]) -> Plot:
    places = np.arange(len(grades))
    traces = [
        Trace("Predicted", places, [group.predicted for group in grades]),
        Trace("Actual", places, [group.actual for group in grades], "points"),
    ]
    return Plot("Defaults by grade", "Grade", "Defaulted, %", traces, categories=[group.grade for group in grades])


def _grade_table(groups: list[_Group]) -> Report:
    headings = {"Grade": None, "Loans": 0, "Expected": 1, "Defaults": 0, "Predicted, %": 2, "Actual, %": 2}
    note = "The test takes defaults as independent, so a bad year for everyone can fail a sound scorecard."
    return of_rows("By grade", headings | {"Binomial p": 3}, groups, [note])


def _stability_table(card: Scorecard, indices: dict[str, float]) -> Report:
    rows = [
        (card.caption(name).label, index, ("Stable", "Shifting", "Shifted")[(index >= _SHIFTING) + (index >= _SHIFTED)])
        for name, index in indices.items()
    ]
    note = f"Population stability over the fitted bins. Under {_SHIFTING} is stable; {_SHIFTED} calls for a refit."
    return of_rows("Stability", {"Factor": None, "Stability index": 3, "Reading": None}, rows, [note])
