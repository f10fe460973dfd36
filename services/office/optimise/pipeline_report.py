"""A pipeline's answer in words: what was granted, and why the rest was not."""

from dataclasses import dataclass

import numpy as np

from domain.arrays import Array
from domain.optimise.pipeline import Application, Outcome, Pipeline
from domain.optimise.selection import Selection
from services.language.words import label
from services.office.optimise.rate_ladders import RateLadder
from services.pricing.reasons import Limit
from services.reports.findings import Findings, Section, Work
from services.tables.report import of_rows

_BARS = {
    Limit.GRADE: "Past the product's cut-off",
    Limit.AMOUNT: "Outside the product's amounts",
    Limit.TERM: "Outside the product's terms",
    Limit.LOAN_TO_VALUE: "Over the product's loan-to-value",
}


@dataclass(frozen=True)
class Candidate:
    ladder: RateLadder
    options: Array  # the ladder's rates that meet the standalone limit
    standalone: Array  # percent, for each of the ladder's rates
    marginal_limit: float | None
    standalone_limit: float | None
    bar: Limit | None  # the product's limit that rules it out at any rate


def _why_refused(candidate: Candidate, item: Application, best: Outcome, pipeline: Pipeline, loan: int) -> str:
    if candidate.bar:
        return _BARS[candidate.bar]
    if not len(candidate.ladder.rates):
        return "No rate is allowed"
    if candidate.ladder.profit.max() <= 0:
        return "No rate both earns the hurdle and is taken up"
    if item.profits.max() <= 0:
        return "Over the standalone limit"
    # Granted beside the others, at its best rate that looks within its own limit, or else at its highest.
    within = (item.losses @ item.by_period(best.focus) <= item.marginal_cap) & (item.profits > 0)
    option = int(np.where(within, item.profits, -np.inf).argmax()) if within.any() else item.refusal - 1
    added = pipeline.check([*best.choice[:loan], option, *best.choice[loan + 1 :]])
    if added.over_marginal[loan]:
        return "Over the marginal limit"
    if added.is_over_portfolio:
        return "Over the portfolio limit"
    return "It takes another loan over its marginal limit" if added.over_marginal.any() else "The search stopped first"


def selection_findings(
    pipeline: Pipeline, candidates: list[Candidate], selection: Selection, warnings: list[str], work: Work
) -> Findings:
    style, nothing = work.style, pipeline.check([item.refusal for item in pipeline.applications])
    rows: list[tuple[object, ...]] = []
    best, loans, lent = selection.best or nothing, [], 0.0
    for candidate, item, option, marginal in zip(
        candidates, pipeline.applications, best.choice, best.marginals, strict=True
    ):
        ladder, amount = candidate.ladder, item.amounts[option]
        if option == item.refusal:
            why = _why_refused(candidate, item, best, pipeline, len(rows))
            rows.append((ladder.name, f"Refused: {why.lower()}", *[None] * 6))
            loans.append({"id": ladder.name, "granted": False, "rate": None, "marginal_risk": None, "reason": why})
            continue
        tick, risk, lent = candidate.options[option], 100 * marginal / amount, lent + amount
        slacks = [
            None if limit is None else limit - used
            for limit, used in (
                (candidate.marginal_limit, risk),
                (candidate.standalone_limit, candidate.standalone[tick]),
            )
        ]
        rows.append(
            (
                ladder.name,
                "Granted",
                ladder.rates[tick],
                100 * ladder.take_up[tick],
                item.profits[option],
                risk,
                *slacks,
            )
        )
        loans.append({"id": ladder.name, "granted": True, "rate": ladder.rates[tick], "marginal_risk": risk})
    total, share, granted = (
        pipeline.book_amount + lent,
        pipeline.portfolio_share,
        sum(loan["granted"] is True for loan in loans),
    )
    risk, gap = (
        100 * best.risk / total if total else 0,
        100 * (selection.bound - best.profit) / max(abs(selection.bound), 1e-12) if selection.best else 0,
    )
    status = "infeasible" if selection.best is None else "optimal" if selection.is_proved else "feasible"
    headline = {
        "optimal": "Proved best. Every limit was checked again on all scenarios.",
        "feasible": "Meets every limit on all scenarios. No choice can earn more than "
        f"{work.money(selection.bound)}, so "
        f"the gap is at most {style.percent(gap)}.",
        "infeasible": "The book is already over its portfolio limit, and no choice of these loans brings it under.",
    }[status]
    if selection.best and nothing.is_over_portfolio:
        warnings.append("The book alone is over its portfolio limit; these loans bring it under.")
    figures = [
        ("Granted", f"{granted} of {len(loans)}"),
        ("Amount", work.money(lent)),
        ("Expected profit", work.money(best.profit)),
        (f"Portfolio {label(pipeline.gauge.measure)}", style.percent(risk)),
    ]
    if share is not None:
        figures.append(("Slack, points", style.number(100 * share - risk, 3)))
    headings = {
        "Loan": None,
        "Decision": None,
        "Rate, %": 2,
        "Take-up, %": 1,
        "Profit": 2,
        "Marginal, %": 2,
        "Marginal slack": 2,
        "Standalone slack": 2,
    }
    answer = (
        {"profit": best.profit, "bound": selection.bound, "gap": gap}
        if selection.best
        else dict.fromkeys(("profit", "bound", "gap"))
    )
    data = {"status": status, **answer, "portfolio_risk": risk, "loans": loans}
    return Findings(
        "Pipeline",
        headline,
        figures,
        [Section("Loans", [of_rows("Loans", headings, rows)])],
        warnings,
        data=data,
        is_failure=selection.best is None,
    )
