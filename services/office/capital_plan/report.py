"""The capital plan as findings."""

from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from domain.arrays import Array
from domain.errors import listed
from services.office.capital_plan.inputs import Classes, PlanFiles, read_classes
from services.office.capital_plan.planner import Planner, PlanSettings
from services.reports.findings import Findings, FollowUp, Section, Work
from services.reports.plots import Plot, Trace
from services.tables.report import Report, Series, facts, of_rows

_CONFIDENCES = [80, 90, 95, 97.5, 99, 99.9]
_TOUCHING = 1e-6
_POOLS = "Each class migrates as one borrower, which overstates the risk of a pool of many."
_WORST_PATH = (
    "The worst path gives every rated class its worst outcome at once, usually the default of the whole class. "
    "It is a bound and not a forecast: the chance of a breach is the measure of safety."
)


def plan_findings(files: PlanFiles, settings: PlanSettings, work: Work, *, tighten: bool = False) -> Findings:
    """The best mix of classes, tested by simulation, or why there is none.

    If the mix fails that test, a safer one is offered as the follow-up or, with `tighten`, returned in its place.
    """
    planner = Planner(read_classes(files, work.policy), settings, work)
    return _planned(planner, settings, work, tighten=tighten).with_account(*vars(files).values())


def _planned(planner: Planner, settings: PlanSettings, work: Work, *, tighten: bool) -> Findings:
    notes = [_POOLS, _WORST_PATH]
    shares = None if _bounds_fault(planner, work) else planner.allocator.best(planner.factor)
    if shares is None:
        return replace(_infeasible(planner, work), notes=notes)
    curve = Plot(
        "What confidence costs",
        "Confidence, %",
        "Yield, %",
        [Trace("", _CONFIDENCES, yields := planner.yields(_CONFIDENCES)), Trace("", _CONFIDENCES, yields, "points", 0)],
    )
    plan = replace(_mix_findings(planner, shares, planner.factor, curve, work), notes=notes)
    if planner.is_safe(shares):
        return plan
    percent = work.style.percent
    warning = (
        f"Simulated, the ratio falls under its target in {percent(planner.breach(shares))} of years, more than "
        f"the {percent(100 - settings.confidence)} asked: loan values are far from normal."
    )
    if (found := planner.tightened()) is None:
        return replace(
            plan, warnings=[f"{warning} No safety factor cures that; it needs more capital.", *plan.warnings]
        )
    safer = _mix_findings(planner, found[1], found[0], curve, work)
    safer = replace(
        safer, headline=f"Tightened to a safety factor of {work.style.number(found[0])}. {safer.headline}", notes=notes
    )
    offer = f"{warning} A tightened plan meets it, and yields {percent(safer.data['yield'])}."
    follow_up = FollowUp("Show the tightened plan", lambda _: safer)
    return (
        safer
        if tighten
        else replace(
            plan, warnings=[offer, *plan.warnings], follow_up=follow_up, data={**plan.data, "tightened": safer.data}
        )
    )


def _assets(classes: Classes, shares: Array | None) -> list[dict[str, Any]]:
    return [
        {
            "id": name,
            "share": None if shares is None else 100 * shares[row],
            "mean": classes.means[row],
            "variance": classes.variances[row],
            "worst_value": classes.values[row].worst,
        }
        for row, name in enumerate(classes.ids)
    ]


def _values(classes: Classes) -> Report:
    names = [*classes.ratings, "default"]

    def spelled(row: int) -> str:
        if row not in classes.loans:
            return "Riskless"
        runs = [(names[rating], len(list(years))) for rating, years in groupby(classes.values[row].worst_path)]
        return ", then ".join(
            [
                f"{names[classes.loans[row].rating]} now",
                *(name if years == 1 else f"{name} for {years} years" for name, years in runs),
            ]
        )

    rows = [
        (name, classes.means[row], classes.variances[row], classes.values[row].worst, spelled(row))
        for row, name in enumerate(classes.ids)
    ]
    return of_rows(
        "Year-end values",
        {"Class": None, "Mean": 6, "Variance": 6, "Worst": 4, "Worst path": None},
        rows,
        ["For each unit lent."],
    )


def _bounds_fault(planner: Planner, work: Work) -> str:
    bank, percent = planner.bank, work.style.percent
    if np.any(bank.least > bank.most):
        return f"The minimum share of {planner.classes.ids[(bank.least > bank.most).argmax()]} is above the maximum."
    if bank.least.sum() > 1 + 1e-9:
        return f"The minimum shares sum to {percent(100 * bank.least.sum())}, which is over 100%."
    if bank.most.sum() < 1 - 1e-9:
        return f"The maximum shares sum to only {percent(100 * bank.most.sum())}, so the funds cannot all be placed."
    clashing = [name for name, (_, least, most) in planner.classes.groups.items() if least > most]
    return f"The minimum of group {clashing[0]} is above its maximum." if clashing else ""


def _infeasible(planner: Planner, work: Work) -> Findings:
    bank, settings, extra = planner.bank, planner.settings, None
    if not (cause := _bounds_fault(planner, work)) and (found := planner.allocator.shortfall(planner.factor)):
        extra, percent = found[0] * settings.investable, work.style.percent
        misses = {
            f"above {percent(100 * bank.target)} with {work.style.short(settings.confidence)}% confidence": bank.margin(
                found[1], planner.factor
            ),
            f"above {percent(settings.worst_path_ratio or 0)} on the worst path": bank.worst_margin(found[1]),
        }
        aims = listed((aim for aim, margin in misses.items() if margin < _TOUCHING - found[0]), "and")
        cause = f"No mix keeps the ratio {aims}. It would take {work.money(np.ceil(extra))} more capital."
    cause = cause or "The limits on groups and on classes allow no mix, whatever the capital."
    data = {
        "status": "infeasible",
        "yield": None,
        "worst_path_ratio": None,
        "breach_probability": None,
        "assets": _assets(planner.classes, None),
        "reason": cause,
        "extra_capital": extra,
    }
    return Findings(
        "Capital plan",
        f"Infeasible. {cause}",
        sections=[Section("Values", [_values(planner.classes)])],
        data=data,
        is_failure=True,
    )


def _mix_findings(planner: Planner, shares: Array, factor: float, curve: Plot, work: Work) -> Findings:
    classes, bank, percent, invested = planner.classes, planner.bank, work.style.percent, planner.settings.investable
    worst, coupon, expected = (
        100 * float(bank.capital_ratio(shares, bank.worst)),
        100 * shares @ classes.rates,
        100 * (shares @ classes.means - 1),
    )
    floor = planner.settings.worst_path_ratio
    if floor is not None and abs(worst - floor) < 100 * _TOUCHING:
        worst = floor  # the solver meets a floor only to its tolerance
    edges = np.select(
        [(shares > bank.most - _TOUCHING) & (bank.most < 1), (shares < bank.least + _TOUCHING) & (bank.least > 0)],
        ["maximum", "minimum"],
        "",
    )
    binding = ["the capital ratio"] * (bank.margin(shares, factor) < _TOUCHING) + ["the worst path"] * (
        bank.worst_margin(shares) < _TOUCHING
    )
    binding += [
        f"the {edge} share of {listed(np.array(classes.ids)[edges == edge][:6], 'and')}"
        for edge in ("maximum", "minimum")
        if edge in edges
    ]
    for name, (members, least, most) in classes.groups.items():
        if any(0 < limit < 1 and abs(shares[members].sum() - limit) < _TOUCHING for limit in (least, most)):
            binding.append(f"the limit on group {name}")
    mix = Report(
        "Mix",
        [
            Series("Class", classes.ids, total="Total"),
            Series("Share, %", 100 * shares, 2, 100),
            Series("Amount", invested * shares, 0, invested),
            Series("Coupon, %", 100 * classes.rates, 2, coupon),
            Series("Expected return, %", 100 * (classes.means - 1), 2, expected, "After losses and changes in value."),
            Series("Limit reached", edges.tolist()),
        ],
    )
    chart = Plot(
        "The mix", "", "Share, %", [Trace("", np.arange(len(shares)), 100 * shares, "bars")], categories=classes.ids
    )
    breach, worst_words = planner.breach(shares), percent(worst, 1) if np.isfinite(worst) else "none"
    return Findings(
        "Capital plan",
        f"What binds: {'; '.join(binding)}." if binding else "No limit binds.",
        [
            ("Yield", percent(coupon)),
            ("Expected return", percent(expected)),
            ("Worst-path ratio", worst_words),
            ("Chance of a breach", percent(breach)),
        ],
        [
            Section("Mix", [chart, mix]),
            Section("Safety", [_distribution(planner, shares), curve, _tests(planner, shares, work)]),
            Section("Values", [_values(classes)]),
            Section("Settings", [_settings(planner, factor, work)]),
        ],
        _ruin(worst, floor, float(shares @ bank.worst), planner, work),
        data={
            "status": "optimal",
            "yield": coupon,
            "expected_return": expected,
            "worst_path_ratio": worst,
            "breach_probability": breach,
            "factor": factor,
            "binding": binding,
            "assets": _assets(classes, shares),
        },
    )


def _ruin(worst: float, floor: float | None, left: float, planner: Planner, work: Work) -> list[str]:
    """`left` is what each unit placed is worth on the worst path."""
    if worst >= 0 or (floor is not None and floor >= 0):
        return []
    cure = (
        "A floor on that ratio would prevent it."
        if floor is None
        else f"The floor of {work.style.percent(floor)} allows that; one of 0% or more would not."
    )
    ratio = work.style.percent(worst, 1) if np.isfinite(worst) else "none"
    invested = planner.settings.investable
    lost, held = work.money(invested * (1 - left)), work.money(invested * (1 + planner.bank.cushion))
    return [
        f"On the worst path the capital is gone: the ratio is {ratio}. Every rated class meets its worst at once "
        f"there, which loses {lost} against capital of {held}. {cure}"
    ]


def _settings(planner: Planner, factor: float, work: Work) -> Report:
    settings, percent = planner.settings, work.style.percent
    sums = {
        "Funds to place": settings.investable,
        "Other assets": settings.other_assets,
        "Liabilities": settings.liabilities,
    }
    shares = {
        "Target ratio": 100 * planner.bank.target,
        "Confidence": settings.confidence,
        "Most in a class": settings.max_share,
        "Least ratio on the worst path": settings.worst_path_ratio,
    }
    rows = [(name, work.money(value)) for name, value in sums.items()] + [
        (name, percent(value)) for name, value in shares.items() if value is not None
    ]
    return facts("Settings", [*rows, ("Safety factor", work.style.number(factor, 4))])


def _distribution(planner: Planner, shares: Array) -> Plot:
    ratios, target = 100 * planner.bank.capital_ratio(shares, planner.values), 100 * planner.bank.target
    finite = ratios[np.isfinite(ratios)]
    low, high = np.quantile(finite, [0.002, 1]) if len(finite) else (target, target)
    counts, edges = np.histogram(np.maximum(finite, low), 50, (min(low, target) - 0.5, max(high, target) + 0.5))
    return Plot(
        "The ratio in a year, simulated",
        "Capital ratio, %",
        "Years, %",
        [Trace("", (edges[1:] + edges[:-1]) / 2, 100 * counts / len(ratios), "bars")],
        [("Target", target)],
    )


def _tests(planner: Planner, shares: Array, work: Work) -> Report:
    bank, capital, settings = planner.bank, work.policy.capital, planner.settings

    def leverage(shares: Array, values: Array) -> Array:
        return (shares @ values + bank.cushion) / np.maximum(
            shares @ values + settings.other_assets / settings.investable, 1e-12
        )

    rows = []
    for name, needed, measure in (
        ("This plan's target", 100 * bank.target, bank.capital_ratio),
        ("Minimum", capital.minimum, bank.capital_ratio),
        ("With the buffers", capital.target_ratio, bank.capital_ratio),
        ("Leverage", 3 if capital.leverage_floor is None else capital.leverage_floor, leverage),
    ):
        usual, worst, drawn = (100 * measure(shares, values) for values in (bank.means, bank.worst, planner.values))
        breach = 100 * np.mean(drawn < needed - 1e-7)
        verdict = (
            "Met on every path"
            if worst >= needed - 1e-6
            else "Met"
            if breach <= 100 - settings.confidence + 1e-9
            else "Not met"
        )
        rows.append((name, needed, float(usual), float(worst), breach, verdict))
    return of_rows(
        "Tests",
        {
            "Test": None,
            "Needed, %": 2,
            "Expected, %": 2,
            "Worst path, %": 2,
            "Chance of a breach, %": 2,
            "Result": None,
        },
        rows,
    )
