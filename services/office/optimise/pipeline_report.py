"""A pipeline's answer in words: what was granted, and why the rest was not."""

import numpy as np

from domain.loan.money import exact
from domain.optimise.pipeline import Outcome, Pipeline
from domain.optimise.recheck import Recheck
from domain.optimise.selection import Selection
from services.language.words import label
from services.office.optimise.pipeline_candidates import Candidate
from services.pricing.choice import over_margin
from services.pricing.reasons import Check, Limit
from services.reports.findings import Findings, Section, Work
from services.reports.reason_words import sentence
from services.tables.report import of_rows

_BARS = {
    Limit.GRADE: "Past the product's cut-off",
    Limit.AMOUNT: "Outside the product's amounts",
    Limit.TERM: "Outside the product's terms",
    Limit.LOAN_TO_VALUE: "Over the product's loan-to-value",
}


_TELLING_GAP = 10  # percent


def _why_refused(
    candidate: Candidate, best: Outcome, pipeline: Pipeline, loan: int, recheck: Recheck | None, work: Work
) -> str:
    item = pipeline.applications[loan]
    if candidate.declines:
        first = candidate.declines[0]
        if isinstance(first, Check) and first.limit in _BARS:
            return _BARS[first.limit]
        return sentence(first, work.style).removesuffix(".")
    if not len(candidate.ladder.rates):
        return "No rate is allowed"
    if candidate.scores.max() <= 0:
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
    if added.over_marginal.any():
        return "It takes another loan over its marginal limit"
    is_close = recheck and added.risk + recheck.margin + 2 * recheck.error > added.limit
    return "Within the simulation error of the portfolio limit" if is_close else "The search stopped first"


def _headline(pipeline: Pipeline, selection: Selection, bound: float, gap: float, work: Work) -> str:
    if selection.best is None:
        return "The book is already over its portfolio limit, and no choice of these loans brings it under."
    if selection.is_proved:
        return "Proved best. Every limit was checked again on all scenarios."
    unlimited = sum(item.profits.max() for item in pipeline.applications)
    if gap > _TELLING_GAP and unlimited - selection.bound < selection.bound - selection.best.profit:
        return (
            "The best choice found; it meets every limit on all scenarios. The gap of "
            f"{work.style.percent(gap)} tells nothing of how good it is: the only proved bound, {work.money(bound)}, "
            "is near what the list would earn with no limits."
        )
    return (
        f"Meets every limit on all scenarios. No choice can earn more than {work.money(bound)}, so "
        f"the gap is at most {work.style.percent(gap)}."
    )


def _granted_row(candidate: Candidate, tick: int, risk: float, error: float | None, work: Work) -> tuple[object, ...]:
    ladder, limit = candidate.ladder, candidate.limit
    slacks = [
        None if most is None else most - used
        for most, used in ((limit.marginal, risk), (limit.standalone, candidate.standalone[tick]))
    ]
    ceiling = max(ladder.applicant.margin_ceiling(work.policy.rules.tick), ladder.rate_limits.lowest)
    is_referred = candidate.sector and ladder.is_judged and over_margin(ceiling, exact(ladder.rates[tick]))
    decision = "Granted, if its margin is approved" if is_referred else "Granted"
    return (
        ladder.name,
        decision,
        ladder.rates[tick],
        100 * ladder.take_up[tick],
        ladder.profit[tick],
        risk,
        error,
        *slacks,
    )


def selection_findings(
    pipeline: Pipeline,
    candidates: list[Candidate],
    selection: Selection,
    recheck: Recheck | None,
    warnings: list[str],
    work: Work,
) -> Findings:
    """`recheck` is None where nothing was drawn. Loans are listed in the file's order."""
    style, nothing = work.style, pipeline.check([item.refusal for item in pipeline.applications])
    rows: list[tuple[object, ...]] = []
    loans: list[dict[str, object]] = []
    best, lent, profit = selection.best or nothing, 0.0, 0.0
    for loan in sorted(range(len(candidates)), key=lambda loan: candidates[loan].ladder.row):
        candidate, option = candidates[loan], best.choice[loan]
        ladder = candidate.ladder
        if option == pipeline.applications[loan].refusal:
            why = _why_refused(candidate, best, pipeline, loan, recheck, work)
            rows.append((ladder.name, f"Refused: {why[0].lower()}{why[1:]}", *[None] * 7))
            loans.append({"id": ladder.name, "granted": False, "rate": None, "marginal_risk": None, "reason": why})
            continue
        tick, risk = candidate.options[option], 100 * best.marginals[loan] / ladder.committed
        error = 100 * recheck.marginal_errors[loan] / ladder.committed if recheck else None
        lent, profit = lent + ladder.committed, profit + ladder.profit[tick]
        rows.append(_granted_row(candidate, tick, risk, error, work))
        loans.append({"id": ladder.name, "granted": True, "rate": ladder.rates[tick], "marginal_risk": risk})
    total, share = pipeline.book_amount + lent, pipeline.portfolio_share
    points, short = 100 / total if total else 0, selection.bound - best.profit
    risk, gap = points * best.risk, 100 * short / max(abs(selection.bound), 1e-12) if selection.best else 0
    status = "infeasible" if selection.best is None else "optimal" if selection.is_proved else "feasible"
    if selection.best and nothing.is_over_portfolio:
        warnings.append("The book alone is over its portfolio limit; these loans bring it under.")
    if recheck and recheck.risk > best.limit + 2 * recheck.error + pipeline.grain:
        warnings.append("On fresh draws of these loans' defaults, the portfolio is over its limit.")
    figures = [
        ("Granted", f"{sum(loan['granted'] is True for loan in loans)} of {len(loans)}"),
        ("Amount", work.money(lent)),
        ("Expected profit", work.money(profit)),
        (f"Portfolio {label(pipeline.gauge.measure)}", style.percent(risk)),
    ]
    if share is not None:
        figures.append(("Slack, points", style.number(100 * share - risk, 3)))
    notes = []
    if recheck:
        figures.append(("Simulation error, points", style.number(points * recheck.error, 3)))
        notes.append(
            "The simulation error is how far a risk moves (one standard deviation) when these loans' defaults are "
            "drawn afresh. It leaves out the error in the policy's scenarios of the book."
        )
    if best.profit > profit + 1e-6 * abs(profit):
        notes.append("The choice and its gap count the adopted rate card's price of volume. The profit does not.")
    headings = {
        "Loan": None,
        "Decision": None,
        "Rate, %": 2,
        "Take-up, %": 1,
        "Profit": 2,
        "Marginal, %": 2,
        "Its error": 2,
        "Marginal slack": 2,
        "Standalone slack": 2,
    }
    answer = {"profit": profit, "bound": profit + short, "gap": gap}
    data = {
        "status": status,
        **(answer if selection.best else dict.fromkeys(answer)),
        "portfolio_risk": risk,
        "simulation_error": points * recheck.error if recheck else None,
        "loans": loans,
    }
    return Findings(
        "Pipeline",
        _headline(pipeline, selection, profit + short, gap, work),
        figures,
        [Section("Loans", [of_rows("Loans", headings, rows)])],
        warnings,
        notes,
        data=data,
        is_failure=selection.best is None,
    )
