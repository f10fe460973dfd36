"""The validation report of a fitted scorecard."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from domain.errors import listed
from domain.rating.card import Coding
from domain.rating.power import auc, cap_curve
from services.language.numbers import NumberStyle
from services.language.words import counted
from services.office.models.captions import cautions, recaptioned
from services.office.models.pair_report import band_names, pair_cautions, pair_data, pair_sections
from services.office.models.scorecards import ScorecardFit, ScorecardSettings, fit_scorecard
from services.office.models.watched import doubts, window_words
from services.policy.rating import Scorecard
from services.policy.ties import TIE_WORDS
from services.reports.findings import Findings, Section, Work
from services.reports.plots import Plot, Trace
from services.tables.report import Report, Series, of_rows
from services.tables.table import Table


@dataclass(frozen=True, kw_only=True)
class ScorecardFindings(Findings):
    """`reworded` takes a new label, unit or tie by factor, and gives the same fit with that form."""

    card: Scorecard
    reworded: Callable[[Mapping[str, Mapping[str, Any]]], Findings]


def scorecard_findings(table: Table, settings: ScorecardSettings, work: Work) -> Findings:
    """Fits a scorecard, and reports its held-out power and its calibration. Adopting gives it to a product."""
    return _findings(fit_scorecard(table, settings, work), table, settings, work)


def _findings(fit: ScorecardFit, table: Table, settings: ScorecardSettings, work: Work) -> Findings:
    def reworded(changes: Mapping[str, Mapping[str, Any]]) -> Findings:
        def worded(its: ScorecardFit) -> ScorecardFit:
            return replace(its, card=recaptioned(its.card, changes, work.policy), plain=its.plain and worded(its.plain))

        return _findings(worded(fit), table, settings, work)

    style = work.style
    held_out = float(np.mean([fold.accuracy for fold in fit.folds]))
    mean_pd = 100 * float(fit.card.calibration.pd(fit.score).mean())
    rows, defaults = len(fit.outcome), int(fit.outcome.sum())
    weights = [
        f"{'qualitative' if block.qualitative else 'quantitative'} {style.number(block.weight, 3)}"
        for block in fit.card.blocks
    ]
    weak = ["The scorecard has almost no power on held-out rows. Do not price on it."] if held_out < 0.2 else []
    dropped = [f"Dropped {fit.incomplete_rows:,} incomplete row(s)."] if settings.drop_incomplete else []
    codes = [
        f"Taken as special codes in {term.name}, each with its own bin: {listed(shown, 'and')}."
        for term in fit.card.terms
        if (shown := [style.short(code) for code, _ in term.coding.codes])
    ]
    lives = (
        ["The term's weights, and each grade's defaults, are adjusted for long loans having been watched for longer."]
        if settings.window == "term"
        else []
    )
    pairs = f" and {counted(len(fit.card.pairs), 'pair')}" if fit.plain else ""
    findings = ScorecardFindings(
        "Scorecard validation",
        f"{counted(len(fit.card.terms), 'factor')}{pairs}, fitted on {style.number(rows, 0)} loans of which "
        f"{style.number(defaults, 0)} defaulted within {window_words(settings.window)}.",
        [
            ("AUC, held out", style.number((1 + held_out) / 2, 3)),
            *([("Plain card's AUC", style.number(fit.plain.held_out_auc, 3))] if fit.plain else []),
            ("Accuracy ratio, held out", style.percent(100 * held_out, 1)),
            ("Mean PD", style.percent(mean_pd)),
            ("Chi-square p", style.number(fit.tests.chi_square_p, 3)),
        ],
        [
            *(pair_sections(fit, fit.plain, style) if fit.plain else []),
            Section("Screening", [_screening(fit)]),
            Section("Form", [_form(fit.card)]),
            Section("Power", [_cap_plot(fit), _folds(fit)]),
            Section("Calibration", [_calibration_plot(fit), _distribution(fit, work)]),
            Section("Grade tests", [_grade_tests(fit, work)]),
            Section("Bins", [_bins(fit, style)]),
        ],
        [
            *weak,
            *(pair_cautions(fit, fit.plain) if fit.plain else []),
            *doubts(table, settings.window, fit.outcome),
            *_giveaways(fit),
            *cautions(fit.card),
            *fit.factors.cautions(),
            *_unmet(fit, mean_pd, work),
        ],
        [*([] if fit.plain else [f"Weights: {listed(weights, 'and')}."]), *dropped, *lives, *codes],
        {
            "rows": rows,
            "defaults": defaults,
            "dropped_rows": fit.incomplete_rows,
            "factors": [term.name for term in fit.card.terms],
            "ties": {name: tie.value for name, tie in fit.card.ties.items()},
            "auc": (1 + held_out) / 2,
            "accuracy_ratio": 100 * held_out,
            "mean_pd": mean_pd,
            "chi_square_p": fit.tests.chi_square_p,
            **pair_data(fit),
        },
        quality=f"AUC {(1 + held_out) / 2:.3f}, held out; {defaults:,} defaults",
        adoptions={"Adopt": lambda policy, product, _: policy.with_product(product, scorecard=fit.card)},
        card=fit.card,
        reworded=reworded,
    ).with_reading(table)
    if not settings.pairs:
        return findings
    adopt = findings.adoptions["Adopt"]
    if fit.plain is None:
        none = "No pair of factors adds clearly to the plain card, so there is only that."
        return replace(findings, headline=f"{findings.headline} {none}", adoptions={"Plain": adopt})
    plain = _findings(fit.plain, table, settings, work)
    return replace(findings, adoptions={"Pairs": adopt, "Plain": plain.adoptions["Plain"]})


def _form(card: Scorecard) -> Report:
    captions = (card.caption(term.name) for term in card.terms)
    rows = [(caption.factor, caption.label, caption.unit, TIE_WORDS[caption.tie]) for caption in captions]
    note = "The officer's form asks, under these captions, only for what the loan does not give."
    return of_rows("Form", {"Factor": None, "Caption": None, "Unit": None, "Comes from": None}, rows, [note])


def _giveaways(fit: ScorecardFit) -> Iterator[str]:
    advice = "Leave it out unless it is known before the loan is made."
    for factor in fit.screened:
        if factor.accuracy > 0.9:
            yield (
                f"{factor.name} nearly gives the outcome away: alone its accuracy ratio is "
                f"{factor.accuracy:.0%}. {advice}"
            )
        elif factor.coding.evidence or factor.coding.missing is not None:
            bins = factor.coding.bins(fit.factors.values[factor.name]) + 2
            rows, bads = np.bincount(bins), np.bincount(bins, fit.outcome)
            showing_errors = (
                (bads >= 0.9 * rows) & (bads >= max(20, 0.05 * fit.outcome.sum())) & (fit.outcome.mean() < 0.5)
            )
            if showing_errors.any():
                place = int(showing_errors.argmax())
                where = "where it is missing" if place == 1 else "in one of its bins"
                yield (
                    f"{factor.name} nearly gives the outcome away: {where}, {bads[place]:,.0f} of {rows[place]:,} "
                    f"defaulted. {advice}"
                )
    if auc(fit.score, fit.outcome) > 0.999:
        yield "Together the factors give almost perfect separation, which real applications never do."


def _unmet(fit: ScorecardFit, mean_pd: float, work: Work) -> Iterator[str]:
    names, tests, percent = np.array(work.policy.grade_names), fit.tests, work.style.percent
    if abs(mean_pd - 100 * fit.aims.long_run) > 0.005:
        yield (
            f"The published curve is not calibrated: its mean PD is {percent(mean_pd)}, and the long-run rate is "
            f"{percent(100 * fit.aims.long_run)}."
        )
    if tests.crowded.any():
        yield (
            f"Not met: more than {percent(100 * fit.aims.most_share, 0)} of borrowers fall in "
            f"{listed(names[tests.crowded], 'and')}. A finer scale of grades would tell them apart."
        )
    if tests.outside_band.any():
        yield f"Not met: the observed rate lies outside the band in {listed(names[tests.outside_band], 'and')}."


def _screening(fit: ScorecardFit) -> Report:
    coefficients = {term.name: term.coefficient for term in fit.card.terms}
    parts = {
        term.name: "Used" if block.pairs else "Qualitative" if block.qualitative else "Quantitative"
        for block in fit.card.blocks
        for term in block.terms
    }
    rows: list[tuple[Any, ...]] = []
    for factor in sorted(fit.screened, key=lambda factor: factor.name not in coefficients):
        steps = np.diff(factor.coding.evidence) if factor.coding.edges else np.zeros(0)
        remarks = [parts.get(factor.name) or f"Dropped: {factor.dropped}"]
        if factor.name in parts:
            remarks += ["for a pair"] * bool(factor.dropped)
            remarks += ["turns once"] * bool((steps > 0).any() and (steps < 0).any())
            remarks += ["offsets another factor"] * (coefficients[factor.name] < 0)
        rows.append(
            (factor.name, 100 * factor.accuracy, factor.p_value, coefficients.get(factor.name), "; ".join(remarks))
        )
    rows += [(name, None, None, None, f"Left out: {why}") for name, why in fit.factors.set_aside.items()]
    return of_rows("Screening", {"Factor": None, "Accuracy ratio, %": 1, "p": 4, "Coefficient": 3, "Use": None}, rows)


def _bin_names(coding: Coding, style: NumberStyle) -> list[str]:
    if not coding.evidence:
        return [f"linear from {style.short(coding.low)} to {style.short(coding.high)}"]
    return list(coding.categories) or band_names(coding.edges, style)


def _bins(fit: ScorecardFit, style: NumberStyle) -> Report:
    rows = []
    for term in fit.card.terms:
        coding = term.coding
        names, weights = ["missing", *_bin_names(coding, style)], [coding.missing or 0.0, *(coding.evidence or [None])]
        names += [f"code {style.short(code)}" for code, _ in coding.codes]
        weights += [weight for _, weight in coding.codes]
        bins = coding.bins(fit.factors.values[term.name]) + 1
        counts, bads = (np.bincount(bins, each, len(names)).tolist() for each in (None, fit.outcome))
        for name, count, bad, weight in zip(names, counts, bads, weights, strict=True):
            rows.append((term.name, name, count, bad, 100 * bad / count if count else None, weight))
    note = (
        "Weight of evidence is ln(share of goods / share of bads), with half a loan added to each. A category "
        "never seen scores 0, which is average; so does a missing value seen under 20 times, and a code as rare unless "
        "its defaults stand out."
    )
    headings = {"Factor": None, "Bin": None, "Loans": 0, "Defaults": 0, "Default rate, %": 2, "Weight of evidence": 4}
    return of_rows("Bins", headings, rows, [note])


def _cap_plot(fit: ScorecardFit) -> Plot:
    shares = np.linspace(0, 1, 201)
    traces = [
        Trace("Scorecard", 100 * shares, 100 * cap_curve(fit.score, fit.outcome, shares)),
        Trace("Perfect", [0, 100 * float(fit.outcome.mean()), 100], [0, 100, 100], "dashed", 2),
        Trace("Chance", [0, 100], [0, 100], "dashed", 7),
    ]
    return Plot("Cumulative accuracy (CAP)", "Borrowers, worst first, %", "Defaults found, %", traces)


def _folds(fit: ScorecardFit) -> Report:
    rows = [
        (number, fold.rows, fold.defaults, 100 * fold.accuracy, fold.p_value)
        for number, fold in enumerate(fit.folds, 1)
    ]
    return of_rows("Folds", {"Fold": 0, "Loans": 0, "Defaults": 0, "Accuracy ratio, %": 1, "Mann-Whitney p": 4}, rows)


def _calibration_plot(fit: ScorecardFit) -> Plot:
    scores, pd = np.linspace(fit.score.min(), fit.score.max(), 120), fit.card.calibration.pd
    grade = np.searchsorted(fit.aims.tops[:-1], pd(fit.score))
    held = np.unique(grade)
    observed = Trace(
        "Observed in each grade",
        [fit.score[grade == place].mean() for place in held],
        100 * fit.tests.observed[held],
        "points",
    )
    return Plot("Calibration", "Score", "Default rate a year, %", [Trace("PD", scores, 100 * pd(scores)), observed])


def _distribution(fit: ScorecardFit, work: Work) -> Plot:
    shares = Trace("", np.arange(len(fit.tests.rows)), 100 * fit.tests.rows / len(fit.outcome), "bars")
    return Plot("Grade distribution", "Grade", "Borrowers, %", [shares], categories=work.policy.grade_names)


def _grade_tests(fit: ScorecardFit, work: Work) -> Report:
    tests, number = fit.tests, work.style.number
    held = tests.rows > 0
    columns = [
        Series("Grade", np.array(work.policy.grade_names, dtype=object)[held], total="All"),
        Series("Loans", tests.rows[held], 0, len(fit.outcome)),
        Series("Defaults", tests.defaults[held], 0, fit.outcome.sum()),
        Series("Mean PD, %", 100 * tests.pd[held], 3),
        Series("Observed at long-run level, %", 100 * tests.observed[held], 3),
        Series("Band top, %", 100 * fit.aims.tops[held], 3),
        Series("Binomial p", tests.p_values[held], 3, meaning="Under 0.05, the grade's PD is in doubt."),
    ]
    note = (
        f"Chi-square over all grades: {number(tests.chi_square)}, p = {number(tests.chi_square_p, 3)}. The tests "
        "are on the rows fitted, and take defaults as independent."
    )
    return Report(
        "Grade tests", columns, [note, "Observed odds are scaled from the file's default rate to the long-run one."]
    )
