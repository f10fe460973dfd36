"""What the branches' outcomes show, and the take-up models that follow from them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from domain.errors import InputError, listed
from domain.progress import Progress
from services.office.models.outcome_files import Merged, merge
from services.office.models.outcome_fit import MODEL_NAME, Refit, refits
from services.office.models.outcome_tallies import lost_reasons, lost_report, tallies, tally, tally_report
from services.office.models.outcome_words import Named
from services.office.models.take_up import TakeUpSettings
from services.office.models.take_up_report import WEAK_SLOPE, slope_words, take_up_findings
from services.policy.model import Policy
from services.reports.findings import Adoption, Findings, Section, Work
from services.tables.columns import ReadOptions
from services.tables.report import Report, of_rows
from services.tables.table import Table

SIGNIFICANT_ONLY, WEAK_TOO = "Sound slopes", "Weak slopes too"


def _merging_words(merged: Merged) -> str:
    return (
        f"{len(merged.rows):,} offers from {merged.files:,} file(s); {merged.duplicates:,} duplicate(s) were dropped."
    )


def outcome_findings(
    tables: Sequence[Table], work: Work, product: str | None = None, accepted_value: Named = None
) -> Findings:
    """Merges tables read as OUTCOMES, and refits every product that has enough offers, or only the one named."""
    policy, style = work.policy, work.style
    work.progress.step(0.3, "Merging")
    merged = merge(
        tables, policy, [feature.name for each in policy.products for feature in each.asked_features], accepted_value
    )
    work.progress.step(0.6, "Fitting")
    fits = [fit for fit in refits(merged, policy) if product is None or fit.product == policy.product(product).name]
    sound, weak = [fit for fit in fits if fit.model and not fit.is_weak], [fit for fit in fits if fit.is_weak]
    whole, reasons = tally("All", merged.rows), lost_reasons(merged.rows)
    branches, grades = tallies(merged.rows, "branch"), tallies(merged.rows, "grade", policy.grade_names)
    ways = ({SIGNIFICANT_ONLY: sound} if sound else {}) | ({WEAK_TOO: sound + weak} if weak else {})
    slopes = listed((f"{fit.product} ({slope_words(fit.slope, work)})" for fit in weak if fit.slope), "and")
    doubt = f"The slope is not significant for {slopes}."
    verdict = (
        f"Take-up is refitted for {listed((fit.product for fit in sound), 'and')}."
        if sound
        else "No product has a significant slope."
    )
    figures = {
        "Offers": style.number(whole.offers, 0),
        "Won": style.percent(whole.win_rate or 0, 1),
        "Mean discount, points": whole.discount is not None and style.number(whole.discount, 2),
        "Exceptions": whole.exceptions is not None and style.percent(whole.exceptions, 1),
    }
    return Findings(
        "Outcomes",
        f"{_merging_words(merged)} {verdict}",
        [(caption, figure) for caption, figure in figures.items() if figure],
        [
            Section("Take-up", [_refit_report(fits)]),
            Section("By branch", [tally_report("Branch", branches)]),
            Section("By grade", [tally_report("Grade", grades)]),
            Section("Lost", [lost_report(reasons)]),
        ],
        [*merged.warnings, *([f"{doubt} It is adopted only if you decide so."] if weak else []), *_kept(fits)],
        [
            "Each product is fitted alone, and its slope compares loans of like grade, amount and term. If officers "
            "give discounts to those most likely to leave, the true slope is steeper.",
            *merged.notes,
        ],
        {
            "files": merged.files,
            "duplicates": merged.duplicates,
            **{key: value for key, value in whole._asdict().items() if key != "name"},
            "by_branch": [each._asdict() for each in branches],
            "by_grade": [each._asdict() for each in grades],
            "lost_reasons": reasons,
            "segments": _segments(fits),
            "models": [_model_data(fit) for fit in fits],
            "chosen": MODEL_NAME if ways else None,
        },
        adoptions={
            caption: partial(_each_adopted, [(fit.product, _adoption(merged, fit)) for fit in chosen])
            for caption, chosen in ways.items()
        },
        doubts={WEAK_TOO: f"{doubt} {WEAK_SLOPE}"} if weak else {},
    )


def compared_findings(
    tables: Sequence[Table], settings: TakeUpSettings, by: str, work: Work, product: str | None
) -> Findings:
    """The four take-up models on several files, or on outcomes: then on those of `product`, if one is named."""
    merged = merge(tables, work.policy, [*settings.features, by], settings.accepted_value)
    settings = replace(settings, accepted_value=None)  # the merged rows have 1 and 0
    rows, warnings, is_outcomes = merged.rows, list(merged.warnings), "id" in merged.rows
    if is_outcomes and product is not None:
        rows = rows[rows["product"].str.casefold() == product.casefold()]
        if rows.empty:
            raise InputError(f"{merged.name}: there is no offer of {product}. Name a product that has some.")
    elif is_outcomes and rows["product"].nunique() > 1 and "product" not in (*settings.features, by):
        warnings.append("Several products are pooled, so the slope is likely to be wrong. Name one product.")
    if "segment" in rows:
        by = tables[0].heading("segment")
        rows = rows.rename(columns={"segment": by})
    options = ReadOptions({"segment": by}, grade_map=None if is_outcomes else tables[0].options.grade_map)
    found = take_up_findings(merged.table(rows.drop(columns="decided", errors="ignore"), options), settings, work)
    used = [f"Only the {len(rows):,} of {product} were used."] if len(rows) < len(merged.rows) else []
    return replace(
        found,
        warnings=[*warnings, *found.warnings],
        notes=[*([_merging_words(merged)] if is_outcomes else []), *used, *found.notes, *merged.notes],
        data={**found.data, "duplicates": merged.duplicates},
    )


def _kept(fits: Sequence[Refit]) -> Iterator[str]:
    for why in dict.fromkeys(fit.why_not for fit in fits if fit.why_not):
        names = listed((fit.product for fit in fits if fit.why_not == why), "and")
        yield f"Nothing changes for {names}: {why}."


def _refit_report(fits: Sequence[Refit]) -> Report:
    rows = [
        (
            fit.product,
            len(fit.rows),
            tally("", fit.rows).win_rate,
            fit.slope and fit.slope.value,
            fit.slope and fit.slope.error,
            "Keeps its present model" if fit.why_not else "Not significant" if fit.is_weak else "Sound",
        )
        for fit in fits
    ]
    headings = {"Product": None, "Offers": 0, "Won, %": 1, "Slope b": 1, "Its error": 1, "Result": None}
    return of_rows(
        "Take-up", headings, rows, ["With a slope of 70, a point more on the rate halves the odds of a win."]
    )


def _model_data(fit: Refit) -> dict[str, Any]:
    return {
        "name": MODEL_NAME,
        "product": fit.product,
        "offers": len(fit.rows),
        "log_loss": fit.log_loss,
        "b": fit.slope and fit.slope.value,
        "b_error": fit.slope and fit.slope.error,
        "elasticity": fit.elasticity,
        "adoptable": fit.model is not None,
        "significant": fit.slope is not None and fit.slope.is_significant,
        "why_not": fit.why_not,
    }


def _segments(fits: Sequence[Refit]) -> dict[str, dict[str, float | None]]:
    """Each product's curve for its average offer, and under "all" their mean, weighted by the slopes' precision."""
    curves = {fit.product: (fit.level, fit.slope.value, fit.slope.error) for fit in fits if fit.model and fit.slope}
    mean: tuple[float | None, ...] = (None, None, None)
    if curves:
        levels, slopes, errors = np.array(list(curves.values())).T
        total = float(np.sum(errors**-2))
        mean = (float(levels @ errors**-2) / total, float(slopes @ errors**-2) / total, total**-0.5)
    return {name: dict(zip(("a", "b", "b_error"), each, strict=True)) for name, each in {"all": mean, **curves}.items()}


def _adoption(merged: Merged, fit: Refit) -> Adoption:
    """It records the product's own rows and slope as its origin."""
    assert fit.slope is not None

    def adopt(policy: Policy, product: str | None, _: Progress) -> Policy:
        return policy.with_product(product, takeup_model=fit.model, pricing={"takeup": "fitted"})

    quality = f"slope {fit.slope.value:.3g} ± {fit.slope.error:.2g}" + ", not significant" * fit.is_weak
    alone = Findings("", "", adoptions={"": adopt}, quality=quality)
    return alone.with_reading(merged.table(fit.rows[["accepted", "rate"]])).adoptions[""]


def _each_adopted(ways: Sequence[tuple[str, Adoption]], policy: Policy, _: str | None, progress: Progress) -> Policy:
    for product, adopt in ways:
        policy = adopt(policy, product, progress)
    return policy
