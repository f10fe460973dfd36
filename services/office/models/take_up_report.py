"""The take-up models side by side."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.special import expit

from domain.demand.fitting import Estimate, thinned
from domain.errors import listed
from services.office.models.take_up import Candidate, TakeUpFit, TakeUpSettings, fit_take_up
from services.policy.demand import FittedTakeUp
from services.policy.model import Policy
from services.pricing.take_up import coded
from services.reports.findings import Findings, Section, Work
from services.reports.plots import Plot, Trace
from services.tables.report import Report, of_rows
from services.tables.table import Table

_BANDS = 10
_SHORT = {
    "logit per segment": "Segments",
    "joint logit": "Joint",
    "joint logit with price interactions": "Interactions",
    "neural network": "Network",
}


def slope_words(slope: Estimate, work: Work) -> str:
    """Such as "2.0 ± 11.3"."""
    return f"{work.style.number(slope.value, 1)} ± {work.style.number(slope.error, 1)}"


WEAK_SLOPE = "The offers do not show that the rate matters, so the rates recommended could be far too high or too low."


def _weak_slope(fit: TakeUpFit, model: Candidate) -> Estimate | None:
    """The network is bound to slope the right way, so the joint logit must bear it out."""
    slopes = [model.slope, *([fit.candidates[1].slope] if model.fit.demand.units else [])]
    return next((slope for slope in slopes if not slope.is_significant), None)


def take_up_findings(table: Table, settings: TakeUpSettings, work: Work) -> Findings:
    """Fits the models on past offers, and offers those with a sound slope for adoption, best held-out first.

    If there is none, the findings are a failure.
    """
    fit, number = fit_take_up(table, settings, work), work.style.number
    sound = sorted((model for model in fit.candidates if not model.refusal), key=lambda model: round(model.log_loss, 6))
    best = sound[0] if sound else fit.candidates[1]
    elasticities = [model.fit.elasticity(fit.design, fit.rate) for model in fit.candidates]
    headline = (
        f"The {best.name} predicts held-out offers best, of those that can be adopted."
        if sound
        else "No model can be adopted: the slope has the wrong sign, so dearer seems to sell more. Lenders charge "
        "riskier borrowers more, and those accept more readily; put the risk grade in the model."
    )
    models = [
        (
            model.name.capitalize(),
            model.log_loss,
            model.slope.value,
            model.slope.error,
            elasticity,
            "Wrong sign" if model.refusal else "Not significant" if _weak_slope(fit, model) else "Significant",
        )
        for model, elasticity in zip(fit.candidates, elasticities, strict=True)
    ]
    headings = {
        "Model": None,
        "Log-loss, held out": 5,
        "Mean slope b": 3,
        "Its error": 3,
        "Elasticity": 2,
        "Slope": None,
    }
    return Findings(
        "Take-up models",
        headline,
        [
            ("Offers", number(len(fit.taken), 0)),
            ("Accepted", work.style.percent(100 * fit.taken.mean(), 1)),
            ("Log-loss, held out", number(best.log_loss, 5)),
            ("Mean slope b", number(best.slope.value, 3)),
        ],
        [
            Section("Models", [of_rows("Models", headings, models), _observed(fit)]),
            Section("Features", [_effects(fit, work)]),
            Section("Segments", [_segments(fit)]),
        ],
        [*fit.warnings, *_doubts(fit)],
        [
            "Every fourth offer was held out; the models are fitted on the rest, and adopted as they were tested.",
            "The chart's lines can rise, since dearer offers went to other borrowers. For any one borrower they fall.",
        ],
        {
            "segments": {
                name: {"a": part.a, "b": part.b and part.b.value, "b_error": part.b and part.b.error}
                for name, part in fit.segments.items()
            },
            "models": [
                {
                    "name": model.name,
                    "log_loss": model.log_loss,
                    "b": model.slope.value,
                    "b_error": model.slope.error,
                    "elasticity": elasticity,
                    "adoptable": not model.refusal,
                    "significant": not _weak_slope(fit, model),
                }
                for model, elasticity in zip(fit.candidates, elasticities, strict=True)
            ],
            "chosen": best.name if sound else None,
        },
        is_failure=not sound,
        quality=f"best log-loss {best.log_loss:.4f}, held out; slope {best.slope.value:.3g} ± {best.slope.error:.2g}",
        adoptions={_SHORT[model.name]: partial(_adopted, fit, model) for model in sound},
        doubts={
            _SHORT[model.name]: f"The slope is not significant: {slope_words(slope, work)}. {WEAK_SLOPE}"
            for model in sound
            if (slope := _weak_slope(fit, model))
        },
    ).with_reading(table)


def _adopted(fit: TakeUpFit, model: Candidate, policy: Policy, product: str | None, _: object) -> Policy:
    """Without the features that this model ignores, so that the form does not ask for them."""
    demand, features = model.fit.demand, fit.features
    if model is fit.candidates[0]:
        features = features[: len(fit.segments) > 1]
        width = 1 + sum(len(feature.centres) for feature in features)
        demand = type(demand)(demand.level[:width], demand.slope[:width])
    stored = FittedTakeUp(
        name=model.name,
        features=tuple(features),
        demand=demand,
        lowest_rate=round(100 * fit.rate.min(), 9),
        highest_rate=round(100 * fit.rate.max(), 9),
    )
    return policy.with_product(product, takeup_model=stored, pricing={"takeup": "fitted"})


def _doubts(fit: TakeUpFit) -> Iterator[str]:
    for model in fit.candidates:
        if model.refusal:
            yield f"The {model.name} cannot be adopted: {model.refusal}."
    if (
        len(fit.features) > (len(fit.segments) > 1)
        and abs(fit.candidates[0].slope.value / (fit.candidates[1].slope.value or 1) - 1) > 0.25
    ):
        yield "The logit per segment leaves the features out, and its slope is far from the others'. Do not rely on it."
    weak = [f"the {model.name}" for model in fit.candidates if _weak_slope(fit, model)]
    weak += [f"segment {name}" for name, part in fit.segments.items() if part.b and not part.b.is_significant]
    if weak:
        yield f"The slope is not significant at 5% in {listed(weak, 'and')}."
    if empty := [name for name, part in fit.segments.items() if part.b is None]:
        yield f"No slope can be fitted in {listed(empty, 'and')}: it has one outcome or one rate only."


def _observed(fit: TakeUpFit) -> Plot:
    rate, taken, design = fit.rate[fit.held_out], fit.taken[fit.held_out], fit.design[fit.held_out]
    bands = np.array_split(np.argsort(rate, kind="stable"), min(_BANDS, len(rate)))
    lines = {"Observed": taken} | {
        _SHORT[model.name]: expit(model.fit.demand.log_odds(design, rate)) for model in fit.candidates
    }
    rates = [100 * rate[band].mean() for band in bands]
    traces = [
        Trace(name, rates, [100 * line[band].mean() for band in bands], "points" if line is taken else "line")
        for name, line in lines.items()
    ]
    return Plot("Take-up of the held-out offers", "Rate, %", "Accepted, %", traces)


def _effects(fit: TakeUpFit, work: Work) -> Report:
    rows, lines, start = thinned(len(fit.rate), 2000), [], 1
    design, rate = fit.design[rows], fit.rate[rows]
    changes = []
    for feature in fit.features:
        span = slice(start, start := start + len(feature.centres))
        if feature.categories:
            codes = coded(feature, np.array(feature.categories, dtype=object))
            changes += [
                (f"{feature.name}: {name}, against {feature.categories[0]}", span, codes[0], code)
                for name, code in zip(feature.categories[1:], codes[1:], strict=True)
            ]
        else:
            ordered = design[np.argsort(design[:, span.start]), span]
            changes.append(
                (
                    f"{feature.name}: upper quartile, against lower",
                    span,
                    ordered[len(rows) // 4],
                    ordered[3 * len(rows) // 4],
                )
            )
    for name, span, low, high in changes:
        work.progress.step(0.95, "Measuring effects")
        before, after = design.copy(), design.copy()
        before[:, span], after[:, span] = low, high
        effects = [model.fit.effect(before, after, rate) for model in fit.candidates[1:]]
        lines.append((name, *(100 * figure for effect in effects for figure in (effect.value, effect.error))))
    headings: dict[str, int | None] = {"Change": None}
    for model in fit.candidates[1:]:
        headings |= {_SHORT[model.name]: 2, f"{_SHORT[model.name]} ±": 2}
    return of_rows(
        "Effects",
        headings,
        lines,
        ["Points of take-up, other things equal, and one standard error. The network's errors are approximate."],
    )


def _segments(fit: TakeUpFit) -> Report:
    rows = [
        (name, part.offers, part.accepted, part.a, part.b and part.b.value, part.b and part.b.error)
        for name, part in fit.segments.items()
    ]
    headings = {"Segment": None, "Offers": 0, "Accepted": 0, "a": 4, "b": 4, "Error of b": 4}
    return of_rows(
        "Segments",
        headings,
        rows,
        ["Take-up is 1 / (1 + exp(b r - a)), with the rate r as a fraction; fitted on all rows."],
    )
