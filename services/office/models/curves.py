"""Default and prepayment curves from a history of loans."""

from collections.abc import Mapping

import numpy as np

from domain.errors import InputError, listed
from domain.loan.terms import MAX_YEARS
from domain.rating.incidence import Incidence, aalen_johansen, with_shared_tails
from services.language.words import counted
from services.office.models.outcome_words import Named, endings
from services.policy.model import Policy
from services.policy.rating import Curve
from services.pricing.grades import places_of
from services.reports.findings import Findings, Section, Work
from services.reports.plots import Plot, Trace
from services.tables.columns import Column, Kind
from services.tables.report import Report, Series
from services.tables.table import Table
from services.tapes.grading import translated

LIVES = (
    Column(
        "months",
        Kind.MONTHS,
        "months_on_book loan_age mob months_observed duration age",
        required=True,
        low=0,
        high=12 * MAX_YEARS,
    ),
    Column("outcome", Kind.TEXT, "event status loan_status", required=True, may_be_empty=True),
    Column("group", Kind.TEXT),
)
MOST_GROUPS = 100
_FEWEST_AT_RISK = 30  # later months are too noisy to price on


def _estimate(
    table: Table, policy: Policy, bad_value: Named, prepaid_value: Named
) -> tuple[dict[str, Incidence], Incidence]:
    months = np.maximum(np.ceil(np.nan_to_num(table.numbers("months")) - 1e-9), 1).astype(int)
    defaulted, prepaid = endings(table, bad_value, prepaid_value)
    groups = (
        translated(table, "group", policy, policy.grade_names)
        if "group" in table
        else np.full(len(table), "all", dtype=object)
    )
    table.flag(groups == "", "group", "is empty")
    good = table.usable()
    names = {name.casefold(): name for name in sorted(set(groups[good]), reverse=True)}
    if len(names) > MOST_GROUPS:
        raise table.error(f"the column {table.heading('group')} has more than {MOST_GROUPS} groups.")
    keys = np.array([name.casefold() for name in groups], dtype=object)
    curves = {
        name: aalen_johansen(months[rows], defaulted[rows], prepaid[rows])
        for key, name in sorted(names.items())
        for rows in [good & (keys == key)]
    }
    return curves, aalen_johansen(months[good], defaulted[good], prepaid[good])


def curve_findings(table: Table, work: Work, bad_value: Named = None, prepaid_value: Named = None) -> Findings:
    """Cumulative default and prepayment by month on book, in percent, for each group. A product can adopt them."""
    groups, overall = _estimate(table, work.policy, bad_value, prepaid_value)
    if places := places_of(work.policy, list(groups)):
        groups = {name: groups[name] for _, name in sorted(zip(places, groups, strict=True))}

    def plot(title: str, line: str, unit: str, scale: float) -> Plot:
        traces = [
            Trace(name, np.arange(len(curve.at_risk)) + 1, scale * getattr(curve, line))
            for name, curve in groups.items()
        ]
        return Plot(title, "Months on book", unit, traces)

    thin = [name for name, curve in groups.items() if curve.at_risk[0] < _FEWEST_AT_RISK]
    warnings = [f"Too few loans to price on in {listed(thin, 'and')}: under {_FEWEST_AT_RISK}."] if thin else []
    for word, line in (("default", overall.default), ("prepaid", overall.prepaid)):
        if not line[-1]:
            warnings.append(f'No loan has the outcome "{word}". If the file has another word for it, say which.')
    year = min(11, len(overall.at_risk) - 1)
    return Findings(
        "Default and prepayment curves",
        f"Cumulative incidence (Aalen-Johansen) of {overall.at_risk[0]:,} loans over {len(overall.at_risk)} months.",
        [
            (f"{name} by month {year + 1}", work.style.percent(100 * line[year]))
            for name, line in (("Defaulted", overall.default), ("Prepaid", overall.prepaid))
        ],
        [
            Section(
                "Curves",
                [
                    plot("Defaulted", "default", "Cumulative, %", 100),
                    plot("Prepaid", "prepaid", "Cumulative, %", 100),
                    plot("Still at risk", "at_risk", "Loans", 1),
                ],
            ),
            Section("Figures", [_figures(groups)]),
        ],
        warnings,
        [
            f"Pricing uses a curve while {_FEWEST_AT_RISK} loans are at risk. A grade's then follows the shape of all "
            "grades, at its own level. Past the data, a curve goes on at its last year's average."
        ],
        {
            "groups": {
                name: {"default": 100 * curve.default, "prepaid": 100 * curve.prepaid, "at_risk": curve.at_risk}
                for name, curve in groups.items()
            }
        },
        quality=f"{len(overall.at_risk)} months, {counted(len(groups), 'group')}",
        adoptions={"Adopt": lambda policy, product, _: _adopted(policy, product, groups)},
    ).with_reading(table)


def _figures(groups: Mapping[str, Incidence]) -> Report:
    curves = groups.values()
    return Report(
        "Cumulative incidence",
        [
            Series("Group", [name for name, curve in groups.items() for _ in curve.at_risk]),
            Series("Month", np.concatenate([np.arange(len(curve.at_risk)) + 1 for curve in curves]), 0),
            Series("At risk", np.concatenate([curve.at_risk for curve in curves]), 0),
            Series("Defaulted, %", 100 * np.concatenate([curve.default for curve in curves]), 4),
            Series("Prepaid, %", 100 * np.concatenate([curve.prepaid for curve in curves]), 4),
        ],
    )


def _stored(curve: Incidence, grade: str | None) -> Curve:
    default, prepaid = (tuple(np.round(100 * line, 8).tolist()) for line in (curve.default, curve.prepaid))
    return Curve(grade=grade, default=default, prepaid=prepaid)


def _adopted(policy: Policy, product: str | None, groups: Mapping[str, Incidence]) -> Policy:
    """Groups that are products go each to its own; grades, or a single curve, go to the product named."""
    groups = {name: curve for name, curve in groups.items() if curve.at_risk[0] >= _FEWEST_AT_RISK}
    if not groups:
        raise InputError(f"No group has the {_FEWEST_AT_RISK} loans that pricing needs.")
    timing = {"pd_timing": "history"}
    if {name.casefold() for name in groups} <= {item.name.casefold() for item in policy.products}:
        for name, curve in groups.items():
            [alone] = with_shared_tails([curve], _FEWEST_AT_RISK)  # one product's shape says little of another's
            policy = policy.with_product(name, curves=(_stored(alone, None),), risk=timing)
        return policy
    places = places_of(policy, list(groups))
    if places is None and len(groups) > 1:
        raise InputError(
            f"The groups {listed(list(groups)[:8], 'and')} are not the policy's products or grades. Add a "
            "grade map for them, or fit one curve for all."
        )
    grades = [None] if places is None else [policy.grade_names[place] for place in places]
    curves = with_shared_tails(list(groups.values()), _FEWEST_AT_RISK)
    # Where two groups map to one grade, the larger stands for it.
    pairs = sorted(zip(grades, curves, strict=True), key=lambda pair: pair[1].at_risk[0])
    return policy.with_product(
        product, curves=tuple(_stored(curve, grade) for grade, curve in dict(pairs).items()), risk=timing
    )
