"""Fits a scorecard on the bank's history."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from domain.arrays import Array
from domain.errors import InputError
from domain.rating.calibration import Aims, GradeTests, calibrate, check_grades, levelled
from domain.rating.card import HIGHEST_PD, Calibration, score
from domain.rating.fitting import Fold, Method, NoSignalError, Screened, fit_blocks, validate
from domain.rating.power import auc
from services.office.models.factors import Factors, is_missing, read_factors, yes_or_no
from services.policy.rating import Scorecard
from services.reports.findings import Work
from services.tables.columns import Column, Kind
from services.tables.table import Table

HISTORY = (Column("outcome", Kind.TEXT, "default defaulted bad bankrupt target default_flag", required=True),)
FEWEST_DEFAULTS = 20


@dataclass(frozen=True)
class ScorecardSettings:
    """Which columns to fit on, by heading, and how. `max_grade_share` is the percent of borrowers in one grade."""

    factors: tuple[str, ...] | None = None  # None: every other column
    exclude: tuple[str, ...] = ()
    qualitative: tuple[str, ...] = ()  # besides the text factors
    bad_value: str | None = None
    long_run_rate: float | None = None  # percent; None: the file's own
    window: int = 12  # months over which the outcome was watched
    coding: Literal["binned", "monotone", "linear"] = "binned"
    capping: Literal["quantile", "three_sd"] = "quantile"
    drop_incomplete: bool = False
    folds: int = 5
    max_grade_share: float = 25
    published_curve: bool = False
    allow_protected: bool = False

    def __post_init__(self) -> None:
        for name, low, high in (("window", 1, 600), ("folds", 2, 20), ("max_grade_share", 1, 100)):
            if not low <= getattr(self, name) <= high:
                raise InputError(f"This must be from {low} to {high}.", name)


@dataclass(frozen=True)
class ScorecardFit:
    card: Scorecard
    factors: Factors
    outcome: Array
    score: Array
    screened: list[Screened]
    folds: list[Fold]
    aims: Aims
    tests: GradeTests
    incomplete_rows: int


def fit_scorecard(table: Table, settings: ScorecardSettings, work: Work) -> ScorecardFit:
    """Screens, fits, cross-validates and calibrates to the policy's master scale.

    Raises InputError if the outcome cannot be fitted on, or no factor is left that predicts it.
    """
    work.progress.step(0, "Reading")
    outcome = yes_or_no(table, "outcome", ("bad", "default", "defaulted"), ("good", "paid"), settings.bad_value)
    excluded = {table.headings[table.position(heading)] for heading in settings.exclude}
    headings = table.other_headings if settings.factors is None else settings.factors
    factors = read_factors(
        table, [name for name in headings if name not in excluded], allow_protected=settings.allow_protected
    )
    rows = usable = table.usable()
    if settings.drop_incomplete:
        rows = usable & ~np.any([is_missing(values) for values in factors.values.values()], axis=0)
    outcome, factors.values = outcome[rows], {name: values[rows] for name, values in factors.values.items()}
    _check_outcome(table, outcome)
    for name, values in list(factors.values.items()):
        if _separates(values, outcome):
            factors.drop(name, "perfect separation of defaults from the rest, so it must record the outcome")
    if not factors.values:
        raise table.error(" ".join(["no factor is left to fit on.", *factors.cautions()]))
    named = {table.headings[table.position(heading)] for heading in settings.qualitative}
    method = Method(
        qualitative=frozenset(
            name for name, values in factors.values.items() if values.dtype == object or name in named
        ),
        linear=settings.coding == "linear",
        strictly_monotone=settings.coding != "binned",
        cap_by_quantile=settings.capping == "quantile",
        published_curve=settings.published_curve,
    )
    aims = _aims(outcome, settings, work)
    try:
        blocks, screened = fit_blocks(factors.values, outcome, method, work.progress.part(0.1, 0.25))
    except NoSignalError as error:
        raise table.error(
            " ".join([*factors.cautions(), f"Of the rest: {error}" if factors.set_aside else str(error)])
        ) from None
    scores = score(blocks, factors.values).score
    folds = validate(factors.values, outcome, method, settings.folds, work.progress.part(0.25, 0.9))
    work.progress.step(0.9, "Calibrating")
    if not settings.published_curve:
        calibration = calibrate(scores, outcome, aims)
    else:
        calibration = (
            Calibration(lowest_pd=aims.lowest_pd) if settings.long_run_rate is None else levelled(scores, aims)
        )
    card = Scorecard(name=f"Fitted on {table.source}"[:120], blocks=blocks, calibration=calibration)
    tests = check_grades(calibration.pd(scores), outcome, aims)
    return ScorecardFit(card, factors, outcome, scores, screened, folds, aims, tests, int(usable.sum() - rows.sum()))


def _check_outcome(table: Table, outcome: Array) -> None:
    defaults, heading = int(outcome.sum()), table.heading("outcome")
    if defaults in (0, len(outcome)):
        raise table.error(
            f"the column {heading} has one class only. A fit needs loans that defaulted and that did not."
        )
    if min(defaults, len(outcome) - defaults) < FEWEST_DEFAULTS:
        rarer = "defaults" if defaults < FEWEST_DEFAULTS else "good loans"
        raise table.error(
            f"too few {rarer}: {defaults} of {len(outcome):,} rows defaulted, and a fit needs at least "
            f"{FEWEST_DEFAULTS} of each kind."
        )


def _separates(values: Array, outcome: Array) -> bool:
    if values.dtype == object:
        return not set(values[outcome == 1]) & set(values[outcome == 0])
    return auc(np.nan_to_num(values, nan=-np.inf), outcome) in (0, 1)


def _aims(outcome: Array, settings: ScorecardSettings, work: Work) -> Aims:
    scale = work.policy.scale
    own = 1 - (1 - outcome.mean()) ** (12 / settings.window)
    long_run = own if settings.long_run_rate is None else settings.long_run_rate / 100
    if not scale[0].pd / 100 < long_run < HIGHEST_PD:
        raise InputError(
            f"The long-run rate must be above the best grade's PD, {scale[0].pd:g}%, and under {HIGHEST_PD:.0%}.",
            "long_run_rate",
        )
    tops = np.array([grade.upper_pd for grade in scale]) / 100
    return Aims(float(long_run), tops, scale[0].pd / 100, settings.max_grade_share / 100)
