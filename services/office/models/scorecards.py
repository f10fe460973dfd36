"""Fits a scorecard on the bank's history."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from domain.arrays import Array
from domain.errors import InputError, listed
from domain.rating.calibration import Aims, GradeTests, calibrate, check_grades, levelled
from domain.rating.card import HIGHEST_PD, Block, Calibration, Term, score
from domain.rating.exposure import evened, without_exposure, yearly_rate
from domain.rating.fitting import Fold, Method, NoSignalError, Screened, fit_cards, validate
from domain.rating.power import auc
from domain.rating.stability import bin_shares, decile_edges
from services.office.models.captions import recaptioned, usual_captions
from services.office.models.factors import OUTCOME_HEADINGS, Factors, is_missing, read_factors
from services.office.models.outcome_words import Named, defaulted
from services.office.models.watched import (
    FEWEST_DEFAULTS,
    Window,
    check_window,
    months_watched,
    term_heading,
)
from services.policy.rating import Baseline, Mix, Scorecard
from services.policy.ties import Tie
from services.reports.findings import Work
from services.tables.columns import Column, Kind
from services.tables.table import Table

HISTORY = (Column("outcome", Kind.TEXT, OUTCOME_HEADINGS, required=True),)


@dataclass(frozen=True)
class ScorecardSettings:
    """Which columns to fit on, by heading, and how. `max_grade_share` is the percent of borrowers in one grade."""

    factors: tuple[str, ...] | None = None  # None: every other column
    exclude: tuple[str, ...] = ()
    qualitative: tuple[str, ...] = ()  # besides the text factors
    bad_value: Named = None
    long_run_rate: float | None = None  # percent; None: the file's own
    window: Window = 12  # over which the outcome was watched
    coding: Literal["binned", "monotone", "linear"] = "binned"
    capping: Literal["quantile", "three_sd"] = "quantile"
    drop_incomplete: bool = False
    folds: int = 5
    max_grade_share: float = 25
    published_curve: bool = False
    allow_protected: bool = False
    # For the officer's form, each a heading and its text.
    captions: Sequence[tuple[str, str]] = ()
    units: Sequence[tuple[str, str]] = ()
    ties: Sequence[tuple[str, str]] = ()
    pairs: int = 0  # the most two-factor tables, in a second card beside the plain one

    def __post_init__(self) -> None:
        check_window(self.window)
        for name, low, high in (("folds", 2, 20), ("max_grade_share", 1, 100), ("pairs", 0, 30)):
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
    plain: "ScorecardFit | None" = None  # where the card has pairs, the same fit without them

    @property
    def held_out_auc(self) -> float:
        return _held_out_auc(self.folds)


def _held_out_auc(folds: list[Fold]) -> float:
    return (1 + float(np.mean([fold.accuracy for fold in folds]))) / 2


def fit_scorecard(table: Table, settings: ScorecardSettings, work: Work) -> ScorecardFit:
    """Screens, fits, cross-validates and calibrates to the policy's master scale.

    Raises InputError if the outcome cannot be fitted on, or no factor is left that predicts it.
    """
    work.progress.step(0, "Reading")
    outcome = defaulted(table, settings.bad_value)
    months, wording = months_watched(table, settings.window), _wording(table, settings)
    excluded = {table.headings[table.position(heading)] for heading in settings.exclude}
    headings = table.other_headings if settings.factors is None else settings.factors
    factors = read_factors(
        table, [name for name in headings if name not in excluded], allow_protected=settings.allow_protected
    )
    rows = usable = table.usable()
    if settings.drop_incomplete:
        rows = usable & ~np.any([is_missing(values) for values in factors.values.values()], axis=0)
    outcome, factors.values = outcome[rows], {name: values[rows] for name, values in factors.values.items()}
    months = months[rows]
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
        pairs=settings.pairs,
    )
    aims = _aims(outcome, months, settings, work)
    try:
        cards, screened = fit_cards(factors.values, outcome, method, work.progress.part(0.1, 0.25))
    except NoSignalError as error:
        raise table.error(
            " ".join([*factors.cautions(), f"Of the rest: {error}" if factors.set_aside else str(error)])
        ) from None
    validated = validate(factors.values, outcome, method, settings.folds, work.progress.part(0.25, 0.9))
    work.progress.step(0.9, "Calibrating")
    incomplete = int(usable.sum() - rows.sum())

    def finished(blocks: tuple[Block, ...], folds: list[Fold]) -> ScorecardFit:
        if settings.window == "term" and (heading := term_heading(table) or "") in factors.values:
            blocks = without_exposure(blocks, heading, factors.values[heading], outcome, months)
        scores = score(blocks, factors.values).score
        if not settings.published_curve:
            calibration = calibrate(scores, evened(outcome, months), aims)
        else:
            calibration = (
                Calibration(lowest_pd=aims.lowest_pd) if settings.long_run_rate is None else levelled(scores, aims)
            )
        terms = [term for block in blocks for term in block.terms]
        card = Scorecard(
            name=f"Fitted on {table.source}"[:120],
            blocks=blocks,
            calibration=calibration,
            captions=usual_captions(terms, factors.values, work.policy, table.options.term_unit),
            baseline=Baseline(
                auc=_held_out_auc(folds),
                mixes=tuple(_mix(term, factors.values[term.name]) for term in terms),
            ),
        )
        card = recaptioned(card, wording, work.policy)
        tests = check_grades(calibration.pd(scores), evened(outcome, months), aims)
        return ScorecardFit(card, factors, outcome, scores, screened, folds, aims, tests, incomplete)

    plain = finished(cards[0], validated[0])
    return replace(finished(cards[-1], validated[-1]), plain=plain) if cards[-1][0].pairs else plain


def _wording(table: Table, settings: ScorecardSettings) -> dict[str, dict[str, str]]:
    wording: dict[str, dict[str, str]] = {}
    for key, pairs in (("label", settings.captions), ("unit", settings.units), ("tie", settings.ties)):
        for heading, text in pairs:
            if key == "tie" and text not in list(Tie):
                raise InputError(f'"{text}" is not something that a factor can come from. Use {listed(Tie)}.', "ties")
            wording.setdefault(table.headings[table.position(heading)], {})[key] = text
    return wording


def _mix(term: Term, values: Array) -> Mix:
    edges = decile_edges(term.coding, values)
    return Mix(factor=term.name, shares=bin_shares(term.coding, edges, values)[1:].round(6).tolist(), edges=edges)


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


def _aims(outcome: Array, months: Array, settings: ScorecardSettings, work: Work) -> Aims:
    scale = work.policy.scale
    own = yearly_rate(float(outcome.mean()), months)
    long_run = own if settings.long_run_rate is None else settings.long_run_rate / 100
    if not scale[0].pd / 100 < long_run < HIGHEST_PD:
        raise InputError(
            f"The long-run rate must be above the best grade's PD, {scale[0].pd:g}%, and under {HIGHEST_PD:.0%}.",
            "long_run_rate",
        )
    tops = np.array([grade.upper_pd for grade in scale]) / 100
    return Aims(float(long_run), tops, scale[0].pd / 100, settings.max_grade_share / 100, float(months.mean()))
