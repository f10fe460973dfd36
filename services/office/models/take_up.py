"""Fits the take-up models on a table of past offers."""

from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from domain.arrays import Array
from domain.demand.fitting import Estimate, FittedDemand, fit_logit_demand, fit_network
from domain.logit import fit_logit, log_loss
from services.office.models.captions import tie_of
from services.office.models.factors import is_missing, read_factors
from services.office.models.outcome_words import Named, accepted
from services.office.models.protected import is_protected
from services.policy.demand import Feature, Source
from services.policy.model import Policy
from services.policy.ties import Tie
from services.pricing.grades import places_of
from services.pricing.take_up import category_of, coded, design_of, raw_columns
from services.reports.findings import Work
from services.tables.columns import Column, Kind, plain, words_of
from services.tables.table import Table
from services.tapes.columns import RATE, TAPE
from services.tapes.grading import graded

OFFERS = (
    Column("accepted", Kind.TEXT, "tookup took_up taken_up take_up booked", required=True),
    replace(RATE, required=True, synonyms=f"{RATE.synonyms} price"),
    Column("segment", Kind.TEXT),
)
FEWEST_OF_EACH = 10  # offers accepted, and offers refused
_MOST_CATEGORIES, _MOST_CODES, _MOST_COLUMNS = 50, 6, 120
_SOURCES: tuple[Source, ...] = ("amount", "term", "grade", "pd", "sector", "product")
_EXPECTED_LOSS = {plain(f"{name} {unit}") for name in ("expected loss", "el") for unit in ("pct", "percent")}
_RISK_WORDS = {"loss", "el", "grade", "risk", "rating", "pd", "score", "fico"}


@dataclass(frozen=True)
class TakeUpSettings:
    """The headings of the columns to use as features, and whether a protected characteristic may be one."""

    features: tuple[str, ...] = ()
    allow_protected: bool = False
    accepted_value: Named = None


@dataclass(frozen=True)
class Candidate:
    name: str
    fit: FittedDemand
    log_loss: float  # held out
    slope: Estimate
    refusal: str  # why it cannot be adopted


@dataclass(frozen=True)
class Segment:
    offers: int
    accepted: int
    a: float | None
    b: Estimate | None


@dataclass(frozen=True)
class TakeUpFit:
    features: list[Feature]
    design: Array
    rate: Array
    taken: Array
    held_out: Array
    candidates: list[Candidate]
    segments: dict[str, Segment]
    warnings: list[str]


def fit_take_up(table: Table, settings: TakeUpSettings, work: Work) -> TakeUpFit:
    work.progress.step(0, "Reading")
    taken = accepted(table, settings.accepted_value)
    rate = table.numbers("rate") / 100
    by = table.heading("segment") if "segment" in table else None
    if by and is_protected(by) and not settings.allow_protected:
        raise table.error(f"{by} is a protected characteristic. Fair-lending law may forbid pricing by it.")
    segment = table.texts("segment") if by else np.full(len(table), "all", dtype=object)
    table.flag(segment == "", "segment", "is empty")
    factors = read_factors(
        table,
        [name for name in settings.features if plain(name) != plain(by or "")],
        allow_protected=settings.allow_protected,
    )
    read = ({by: segment} if by else {}) | dict(factors.values)
    read = {name: _mapped(table, name, column, work.policy) for name, column in read.items()}
    good = table.usable()
    taken, rate, segment = taken[good], rate[good], (read[by] if by else segment)[good]
    held_out = np.arange(len(taken)) % 4 == 3
    if min(taken[~held_out].sum(), (1 - taken[~held_out]).sum()) < FEWEST_OF_EACH:
        raise table.error(
            f"{taken.sum():,.0f} of {len(taken):,} offers were accepted. A fit needs more: at least "
            f"{FEWEST_OF_EACH} accepted and {FEWEST_OF_EACH} refused, besides the quarter that is held out."
        )
    if np.ptp(rate[~held_out]) == 0:
        raise table.error("every offer has the same rate, so the effect of price cannot be measured.")
    values = {name: column[good] for name, column in read.items()}
    features = [
        feature_of(table, name, values, work.policy, is_segment=name == by, bends=_source_of(name) == "amount")
        for name in values
    ]
    design = design_of(features, values, len(taken))
    if design.shape[1] > _MOST_COLUMNS:
        raise table.error(f"the features make {design.shape[1]} columns; at most {_MOST_COLUMNS} can be fitted.")
    warnings = factors.cautions()
    if not any(_RISK_WORDS & set(words_of(name)) or name.lower().endswith("score") for name in values):
        warnings.append(
            "No risk grade is in the model. Riskier borrowers are charged more and accept differently, so "
            "the slope is likely to be wrong. Add the grade as a feature."
        )
    segments = _segments(segment, rate, taken)
    columns = np.arange(design.shape[1])
    in_segment, first, everything = columns < max(len(segments), 1), columns == 0, columns >= 0
    train = design[~held_out], rate[~held_out], taken[~held_out]
    fits: dict[str, FittedDemand] = {}
    for name, masks in (
        ("logit per segment", (in_segment, in_segment)),
        ("joint logit", (everything, first)),
        ("joint logit with price interactions", (everything, everything)),
    ):
        work.progress.step(0.1 + 0.05 * len(fits), "Fitting")
        fits[name] = fit_logit_demand(*train, *masks)
    fits["neural network"] = fit_network(*train, fits["joint logit"].demand, work.progress.part(0.25, 0.9))
    candidates = [
        Candidate(
            name,
            fit,
            log_loss(fit.demand.log_odds(design[held_out], rate[held_out]), taken[held_out]),
            fit.mean_slope(*train[:2]),
            # The network cannot slope the wrong way, so it would hide the fault that the plain logit shows.
            _refusal(fits["joint logit"] if fit.demand.units else fit, features),
        )
        for name, fit in fits.items()
    ]
    return TakeUpFit(features, design, rate, taken, held_out, candidates, segments, warnings)


def _source_of(name: str) -> Source | None:
    # Only a heading that says it is in percent: an expected loss is as often money, or a fraction.
    if plain(name.replace("%", "pct")) in _EXPECTED_LOSS:
        return "expected_loss"
    return next(
        (item for item in _SOURCES for known in TAPE if known.name == item and plain(name) in known.spellings), None
    )


def _mapped(table: Table, name: str, column: Array, policy: Policy) -> Array:
    """A column of grades, put on the master scale if the user gave a map for them."""
    if _source_of(name) != "grade" or not table.options.grade_map:
        return column
    places = graded(table, table.use(name, Kind.TEXT), policy, needed=~is_missing(column))
    return np.array([*policy.grade_names, ""], dtype=object)[places]


def feature_of(
    table: Table, name: str, values: dict[str, Array], policy: Policy, *, is_segment: bool = False, bends: bool = False
) -> Feature:
    """A grade on the master scale becomes its PD in `values`, which keeps grades never offered in order.

    A positive number that `bends` enters by its logarithm and its inverse, which is how a fixed cost is spread.
    """
    column = values[name]
    source = _source_of(name)
    if column.dtype != object and (tie := tie_of(name, column, policy, table.options.term_unit)) is not Tie.ASKED:
        source = cast(Source, tie.value)
    distinct = sorted(set(column[~is_missing(column)].tolist()))
    is_text = column.dtype == object
    places = places_of(policy, distinct) if source == "grade" and is_text else None
    if places and len(set(places)) > 2 and not is_segment:
        pds = {grade: policy.scale[place].pd for grade, place in zip(distinct, places, strict=True)}
        values[name] = column = np.array([pds.get(grade, np.nan) for grade in column])
        is_text = False
    elif (source == "grade" and not places) or (source in ("amount", "term", "pd", "expected_loss") and is_text):
        source = None
    if source == "expected_loss" and not 0 <= distinct[0] <= distinct[-1] <= 100:
        raise table.error(f"the column {name} must be from 0 to 100: it is PD times LGD, in percent.")
    if is_text or source in ("sector", "product") or (source is None and len(distinct) <= _MOST_CODES):
        names = {category_of(value).casefold(): category_of(value) for value in reversed(distinct)}
        if len(names) > _MOST_CATEGORIES:
            raise table.error(f"the column {name} has more than {_MOST_CATEGORIES} different values.")
        shape = Feature.model_construct(name=name, source=source or "asked", categories=tuple(reversed(names.values())))
    else:
        low, high = np.nanmin(column), np.nanmax(column)
        forms: Any = (
            ("plain", "log")
            if source == "grade"
            else ("plain", "root")  # rivals charge for capital too, which rises fastest at first
            if source == "expected_loss" and len(distinct) > 2
            else ("log", "inverse")
            if bends and low > 0 and len(distinct) > 2
            else ("log",)
            if low > 0 and high > 10 * np.nanmedian(column)
            else ("plain",)
        )
        shape = Feature.model_construct(name=name, source=source or "asked", low=low, high=high, forms=forms)
    raw = raw_columns(shape, column)
    scales = np.ones(raw.shape[1]) if shape.categories else np.maximum(np.nanstd(raw, axis=0), 1e-12)
    return Feature(**dict(shape) | {"centres": np.nanmean(raw, axis=0).tolist(), "scales": scales.tolist()})


def _segments(segment: Array, rate: Array, taken: Array) -> dict[str, Segment]:
    """The plain logit of each, on all its rows."""
    keys, found = np.array([name.casefold() for name in segment]), {}
    for key, name in sorted({name.casefold(): name for name in sorted(set(segment), reverse=True)}.items()):
        rows = keys == key
        offers, accepted = int(rows.sum()), int(taken[rows].sum())
        if accepted in (0, offers) or np.ptp(rate[rows]) == 0:
            found[name] = Segment(offers, accepted, None, None)
        else:
            fit = fit_logit(-rate[rows], taken[rows])
            found[name] = Segment(offers, accepted, fit.coefficients[0], Estimate(fit.coefficients[1], fit.errors[1]))
    return found


def trial_values(feature: Feature) -> Array:
    return (
        np.array(feature.categories, dtype=object)
        if feature.categories
        else np.linspace(feature.low, feature.high, 200)
    )


def _refusal(fit: FittedDemand, features: list[Feature]) -> str:
    """The slope is a sum over features, so its least over every mix of them is the sum of their leasts."""
    least, start, worst = fit.demand.slope[0], 1, []
    for feature in features:
        trials, stop = trial_values(feature), start + len(feature.centres)
        effects, start = coded(feature, trials) @ np.array(fit.demand.slope[start:stop]), stop
        least += effects.min()
        if np.ptp(effects):
            worst.append(f"{feature.name} is {category_of(trials.tolist()[effects.argmin()])}")
    where = f" where {' and '.join(worst)}" if worst else ""
    return "" if least > 0 else f"its slope has the wrong sign{where}: it says that dearer sells more"
