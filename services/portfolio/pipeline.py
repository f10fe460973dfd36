"""From a list of applications, which to grant and at what rates."""

from dataclasses import dataclass
from hashlib import sha256
from time import monotonic

import numpy as np
from scipy.special import ndtri

from domain.arrays import Array
from domain.errors import InputError
from domain.optimise.pipeline import Application, Outcome, Pipeline
from domain.optimise.selection import Selection, select
from domain.portfolio.factors import threshold_of
from domain.portfolio.losses import cumulative_pd, loss_table
from domain.portfolio.measures import MASS_SLACK, Gauge, Measure
from services.demand.menus import Menu, read_menus
from services.findings import Findings, Section, Work
from services.policy.portfolio import MOST_SCENARIOS, RiskLimit
from services.portfolio.holdings import borrowers_and_sectors
from services.portfolio.limits import limit_for
from services.tables.columns import Column, Kind
from services.tables.report import of_rows
from services.tables.table import Table
from services.tape.loans import read_tape
from services.words import label

SCENARIO_TABLE = (Column("book_loss", Kind.MONEY, required=True), Column("weight", Kind.NUMBER, "probability", low=0))
_FEW_IN_TAIL = 20
_RUN = 256  # scenarios


@dataclass(frozen=True)
class PipelineSettings:
    """Percent. What is not given comes from the policy, except that a scenario file brings no limits."""

    book_amount: float | None = None
    measure: Measure | None = None
    confidence: float | None = None
    marginal_limit: float | None = None
    standalone_limit: float | None = None
    portfolio_limit: float | None = None
    tick: float | None = None
    time_limit: float = 60  # seconds
    thorough: bool = False  # use all that time on a large pipeline, too

    def __post_init__(self) -> None:
        if self.confidence is not None and not 50 <= self.confidence < 100:
            raise InputError("The confidence must be from 50% to under 100%.", "confidence")
        for name in ("book_amount", "time_limit"):
            if (getattr(self, name) or 0) < 0:
                raise InputError("This cannot be negative.", name)


@dataclass(frozen=True)
class _World:
    book_losses: Array
    weights: Array
    book_amount: float
    periods: list[Array]  # for each application: the column of its loss table in each scenario
    limits: list[RiskLimit]
    portfolio_limit: float | None
    follows_policy: bool = False


@dataclass(frozen=True)
class _Candidate:
    menu: Menu
    options: Array  # the menu's rates that meet the standalone limit
    standalone: Array  # percent, for each of the menu's rates
    marginal_limit: float | None
    standalone_limit: float | None
    bar: str  # why the product does not allow it at all


def _either(own: float | None, usual: float | None) -> float | None:
    return usual if own is None else own


def _from_file(table: Table, menus: list[Menu], settings: PipelineSettings) -> _World:
    if settings.book_amount is None:
        raise InputError("The book's amount is needed with a file of scenarios.", "book_amount")
    if len(table) > MOST_SCENARIOS:
        raise table.error(f"it has more than the limit of {MOST_SCENARIOS:,} scenarios.")
    if len({menu.name for menu in menus}) < len(menus):
        raise InputError("Two applications have the same id, so their scenarios cannot be told apart.")
    losses, weights, periods = (
        table.numbers("book_loss"),
        table.numbers("weight") if "weight" in table else np.ones(len(table)),
        [],
    )
    table.flag(np.isnan(weights), "weight", "is empty")
    for menu in menus:
        name, last = table.use(menu.name, Kind.NUMBER, 0), menu.applicant.plan.width
        period = table.numbers(name)
        table.flag(period != np.round(period), name, "must be the period of default, a whole number, or 0 for none")
        periods.append(np.where((period >= 1) & (period <= last), period - 1, last).astype(int))
    table.refuse_problems()
    if not weights.sum():
        raise table.error("every weight is 0.")
    return _World(losses, weights / weights.sum(), settings.book_amount, periods, [RiskLimit()] * len(menus), None)


def _luck(name: str, worst_first: Array) -> Array:
    """Normals, spread evenly within each run of like scenarios, which takes out much of the noise of one draw each."""
    draw, count = np.random.default_rng(list(sha256(name.encode()).digest())), len(worst_first)
    slots = draw.permuted(np.tile(np.arange(_RUN), (count // _RUN + 1, 1)), axis=1).ravel()[:count]
    luck = np.empty(count)
    luck[worst_first] = ndtri((slots + draw.random(count)) / _RUN)
    return luck


def _outside_product(menu: Menu) -> str:
    applicant, names = menu.applicant, menu.applicant.policy.grade_names
    limits, plan, value = applicant.product.limits, applicant.plan, applicant.borrowers.collateral_value[0]
    faults = {
        "Past the product's cut-off": applicant.borrowers.grade[0] > names.index(limits.cut_off),
        "Outside the product's amounts": not limits.min_amount <= plan.amount[0] <= limits.max_amount,
        "Outside the product's terms": not limits.min_term
        <= 12 * plan.periods[0] / plan.per_year[0]
        <= limits.max_term,
        "Over the product's loan-to-value": limits.max_ltv is not None
        and 100 * plan.amount[0] > limits.max_ltv * value,
    }
    return next((fault for fault, holds in faults.items() if holds), "")


def _from_policy(table: Table, menus: list[Menu], settings: PipelineSettings, work: Work) -> _World:
    """Each borrower's own luck is seeded by their name, so neither another run nor another order changes it."""
    policy, scenarios = work.policy, work.policy.portfolio.scenarios
    if scenarios is None:
        raise InputError("The policy has no loss scenarios. Write them from the book, or give a file of scenarios.")
    sector = borrowers_and_sectors(table, policy.sectors)[1]
    table.refuse_problems()
    (factors, losses), periods, limits = scenarios.unpacked(), [], []
    names, worst_first = table.texts("borrower"), np.argsort(-losses, kind="stable")
    for menu in menus:
        name = policy.sectors[sector[menu.row]]
        place, luck = (
            scenarios.sectors.index(name),
            _luck(names[menu.row].casefold() or f"loan {menu.name}", worst_first),
        )
        latent = factors.values[:, place] + np.sqrt(1 - factors.variances[place]) * luck
        periods.append(np.searchsorted(threshold_of(cumulative_pd(menu.applicant.valuer.loans)[0]), latent))
        limits.append(limit_for(menu.applicant, name))
    return _World(
        losses,
        factors.weights,
        _either(settings.book_amount, scenarios.book_amount) or 0,
        periods,
        limits,
        policy.portfolio.limit,
        True,
    )


def _pose(
    menus: list[Menu], world: _World, gauge: Gauge, settings: PipelineSettings
) -> tuple[Pipeline, list[_Candidate]]:
    applications, candidates = [], []
    for menu, periods, usual in zip(menus, world.periods, world.limits, strict=True):
        amount, table = float(menu.applicant.plan.amount[0]), loss_table(menu.applicant.valuer.loans, menu.rates / 100)
        marginal, alone = (
            _either(settings.marginal_limit, usual.marginal),
            _either(settings.standalone_limit, usual.standalone),
        )
        chances = np.bincount(periods, world.weights, table.shape[1])
        standalone = np.array([0 if alone is None else 100 * gauge.risk(loss, chances) / amount for loss in table])
        bar = _outside_product(menu) if world.follows_policy and not menu.applicant.own_curve else ""
        options = np.flatnonzero((standalone <= (alone or 0) + 1e-9) & (not bar))
        cap = np.inf if marginal is None else marginal / 100 * amount
        applications.append(Application.of(amount, menu.profit[options], table[options], periods, cap))
        candidates.append(_Candidate(menu, options, standalone, marginal, alone, bar))
    share = _either(settings.portfolio_limit, world.portfolio_limit)
    return Pipeline(
        applications, world.book_losses, world.weights, world.book_amount, gauge, None if share is None else share / 100
    ), candidates


def pipeline_findings(table: Table, scenarios: Table | None, settings: PipelineSettings, work: Work) -> Findings:
    policy, begun = work.policy, monotonic()
    menus = read_menus(
        read_tape(table, policy), policy.rules.tick if settings.tick is None else settings.tick, work.part(0, 0.2)
    )
    world = _from_file(scenarios, menus, settings) if scenarios else _from_policy(table, menus, settings, work)
    gauge = Gauge(
        settings.measure or policy.portfolio.measure, (settings.confidence or policy.portfolio.confidence) / 100
    )
    in_tail = np.count_nonzero(np.cumsum(world.weights[np.argsort(-world.book_losses)]) <= gauge.tail + MASS_SLACK)
    if not in_tail and np.ptp(world.weights) == 0:
        raise InputError(
            f"Too few scenarios for this confidence: of the {len(world.weights):,}, not one lies wholly in the tail.",
            "confidence",
        )
    pipeline, candidates = _pose(menus, world, gauge, settings)

    def should_stop() -> bool:
        spent = monotonic() - begun
        work.progress.on_step(0.2 + 0.8 * spent / (spent + 3), "Choosing")
        return work.progress.is_cancelled() or spent > settings.time_limit

    selection = select(pipeline, should_stop, is_thorough=settings.thorough)
    if selection.best is None and not selection.is_proved:
        raise InputError("The book is over its limit, and no choice that cures it was found in the time.", "time_limit")
    warnings = (
        [f"Only {in_tail} scenario(s) lie in the tail, so the risks are noisy."] if in_tail < _FEW_IN_TAIL else []
    )
    return _told(pipeline, candidates, selection, warnings, work).with_reading(table)


def _why_refused(candidate: _Candidate, item: Application, best: Outcome, pipeline: Pipeline, loan: int) -> str:
    if candidate.bar:
        return candidate.bar
    if not len(candidate.menu.rates):
        return "No rate is allowed"
    if candidate.menu.profit.max() <= 0:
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


def _told(
    pipeline: Pipeline, candidates: list[_Candidate], selection: Selection, warnings: list[str], work: Work
) -> Findings:
    style, nothing = work.style, pipeline.check([item.refusal for item in pipeline.applications])
    rows: list[tuple[object, ...]] = []
    best, loans, lent = selection.best or nothing, [], 0.0
    for candidate, item, option, marginal in zip(
        candidates, pipeline.applications, best.choice, best.marginals, strict=True
    ):
        menu, amount = candidate.menu, item.amounts[option]
        if option == item.refusal:
            why = _why_refused(candidate, item, best, pipeline, len(rows))
            rows.append((menu.name, f"Refused: {why.lower()}", *[None] * 6))
            loans.append({"id": menu.name, "granted": False, "rate": None, "marginal_risk": None, "reason": why})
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
            (menu.name, "Granted", menu.rates[tick], 100 * menu.take_up[tick], item.profits[option], risk, *slacks)
        )
        loans.append({"id": menu.name, "granted": True, "rate": menu.rates[tick], "marginal_risk": risk})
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
