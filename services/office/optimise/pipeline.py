"""From a list of applications, which to grant and at what rates."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from time import monotonic

import numpy as np

from domain.arrays import Array
from domain.errors import InputError
from domain.optimise.pipeline import LonePipeline, Pipeline
from domain.optimise.recheck import Recheck, held_on_fresh_draws
from domain.optimise.selection import Selection, select
from domain.portfolio.draws import NewLoan, Placing
from domain.portfolio.measures import MASS_SLACK, Gauge, Measure
from services.office.book.holdings import borrowers_and_sectors
from services.office.optimise.pipeline_candidates import Candidate, candidate_as_given, candidate_on_policy, desk_limits
from services.office.optimise.pipeline_report import selection_findings
from services.office.optimise.pipeline_scenarios import PipelineSettings, scenarios_from_file
from services.office.optimise.rate_ladders import RateLadder, read_ladders
from services.policy.portfolio import Portfolio, RiskLimit
from services.reports.findings import Findings, Work
from services.tables.table import Table
from services.tapes.loans import read_tape

_FEW_IN_TAIL = 20
FRESH_SETS = 8
_FEWEST_DRAWS, _MOST_DRAWS, _DRAWS_OF_ALL_LOANS = 8_000, 60_000, 1_200_000
_NEVER_MET = 1e12  # percent: the desk reads a risk only where there is a limit on it


def _tail_warnings(book_losses: Array, weights: Array, gauge: Gauge) -> list[str]:
    in_tail = np.count_nonzero(np.cumsum(weights[np.argsort(-book_losses)]) <= gauge.tail + MASS_SLACK)
    if not in_tail and np.ptp(weights) == 0:
        raise InputError(
            f"Too few scenarios for this confidence: of the {len(weights):,}, not one lies wholly in the tail.",
            "confidence",
        )
    return [f"Only {in_tail} scenario(s) lie in the tail, so the risks are noisy."] if in_tail < _FEW_IN_TAIL else []


def _share(portfolio: Portfolio) -> float | None:
    return None if portfolio.limit is None else portfolio.limit / 100


def _likeness(candidate: Candidate) -> tuple[object, ...]:
    """Sorts loans by what they are, and not by name or place in the file."""
    assert candidate.by_then is not None
    options, limit = candidate.options, candidate.limit.marginal
    sums = (candidate.scores[options].sum(), candidate.losses[options].sum(), candidate.by_then.sum())
    return candidate.sector, candidate.ladder.committed, np.inf if limit is None else limit, *map(float, sums)


@dataclass(frozen=True)
class PolicyList:
    """Applications over the policy's scenarios, in an order that only their own figures decide."""

    borrowers: list[list[Candidate]]
    barred: list[Candidate]  # those with no rate open
    portfolio: Portfolio

    @classmethod
    def of(cls, table: Table, ladders: list[RateLadder], settings: PipelineSettings, work: Work) -> "PolicyList":
        policy, portfolio = work.policy, settings.applied_to(work.policy.portfolio)
        if portfolio.scenarios is None:
            raise InputError("The policy has no loss scenarios. Write them from the book, or give a file of scenarios.")
        borrower, sector = borrowers_and_sectors(table, policy.sectors)
        table.refuse_problems()
        loans_of: dict[int, list[Candidate]] = defaultdict(list)
        barred: list[Candidate] = []
        for place, ladder in enumerate(ladders):
            work.progress.step(place / len(ladders), "Checking the limits")
            name = policy.sectors[sector[ladder.row]]
            candidate = candidate_on_policy(ladder, name, portfolio, settings, settings.tick_under(policy))
            (loans_of[borrower[ladder.row]] if len(candidate.options) else barred).append(candidate)
        # Names only settle which is which of loans that are alike in everything.
        groups = [sorted(loans, key=lambda each: (_likeness(each), each.ladder.name)) for loans in loans_of.values()]
        groups.sort(key=lambda loans: ([_likeness(each) for each in loans], [each.ladder.name for each in loans]))
        return cls(groups, barred, portfolio)

    @property
    def candidates(self) -> list[Candidate]:
        return [*(each for loans in self.borrowers for each in loans), *self.barred]

    @cached_property
    def _groups(self) -> list[list[NewLoan]]:
        assert self.portfolio.scenarios is not None
        return [[each.at_best_rate(self.portfolio.scenarios.sectors) for each in loans] for loans in self.borrowers]

    @cached_property
    def _placing(self) -> Placing:
        portfolio, loans = self.portfolio, [loan for group in self._groups for loan in group]
        assert portfolio.scenarios is not None
        count = min(max(_DRAWS_OF_ALL_LOANS // len(loans), _FEWEST_DRAWS), _MOST_DRAWS) if len(loans) > 1 else 1000
        is_edge_limited = portfolio.measure is Measure.VAR and portfolio.limit is not None
        return Placing.of(
            *portfolio.scenarios.unpacked(), loans, portfolio.gauge, count, is_edge_limited=is_edge_limited
        )

    def drawn(self, seed: int) -> Pipeline:
        """Each seed gives the borrowers other luck of their own, in the same scenarios of the book."""
        portfolio, candidates, groups, draws = self.portfolio, self.candidates, self._groups, self._placing.drawn(seed)
        scenarios = portfolio.scenarios
        assert scenarios is not None
        periods = [column for place, group in enumerate(groups) for column in draws.columns(group, (seed, place))]
        if not seed:  # the set that is searched is worth the memory that makes it faster to index
            periods = [column.astype(int) for column in periods]
        periods += [np.zeros(len(draws.book_losses), dtype=int)] * len(self.barred)
        applications = [each.application(column) for each, column in zip(candidates, periods, strict=True)]
        book = (draws.book_losses, draws.factors.weights, scenarios.book_amount, portfolio.gauge, _share(portfolio))
        if sum(map(len, groups)) != 1:
            return Pipeline(applications, *book)
        only, unlimited = candidates[0], portfolio.model_copy(update={"limit": _NEVER_MET})
        desk = desk_limits(only.ladder, only.sector, RiskLimit.model_construct(marginal=_NEVER_MET), unlimited)

        def risks(option: int) -> tuple[float, float]:
            marginal, whole = (each.risk / 100 for each in desk.readings(only.ladder.rates[only.options[option]]))
            return marginal * only.ladder.committed, whole * (scenarios.book_amount + only.ladder.committed)

        return LonePipeline(applications, *book, loan=0, risks=risks)


def _as_given(
    file: Table, ladders: list[RateLadder], settings: PipelineSettings, gauge: Gauge
) -> tuple[Pipeline, list[Candidate]]:
    given, limit = scenarios_from_file(file, ladders, settings), settings.portfolio_limit
    candidates = [
        candidate_as_given(ladder, periods, given.weights, gauge, settings)
        for ladder, periods in zip(ladders, given.periods, strict=True)
    ]
    applications = [each.application(periods) for each, periods in zip(candidates, given.periods, strict=True)]
    share = None if limit is None else limit / 100
    return Pipeline(applications, given.book_losses, given.weights, given.book_amount, gauge, share), candidates


def pipeline_findings(table: Table, scenario_file: Table | None, settings: PipelineSettings, work: Work) -> Findings:
    """The most profitable grants and rates within the risk limits, or the best so far if cancelled or out of time.

    With no `scenario_file`, the policy's stored scenarios and limits are used.
    """
    policy, begun, fresh = work.policy, monotonic(), []
    ladders = read_ladders(read_tape(table, policy), settings.tick_under(policy), work.part(0, 0.1))
    gauge = settings.applied_to(policy.portfolio).gauge
    if scenario_file:
        pipeline, candidates = _as_given(scenario_file, ladders, settings, gauge)
        warnings = _tail_warnings(pipeline.book_losses, pipeline.weights, gauge)
    else:
        listed = PolicyList.of(table, ladders, settings, work.part(0.1, 0.15))
        assert listed.portfolio.scenarios is not None
        factors, book_losses = listed.portfolio.scenarios.unpacked()
        warnings = _tail_warnings(book_losses, factors.weights, gauge)
        pipeline, candidates = listed.drawn(0), listed.candidates
        for seed in range(0 if isinstance(pipeline, LonePipeline) else FRESH_SETS):
            work.progress.step(0.15 + 0.05 * seed / FRESH_SETS, "Drawing defaults")
            fresh.append(listed.drawn(1 + seed))

    def should_stop() -> bool:
        spent = monotonic() - begun
        work.progress.on_step(0.2 + 0.8 * spent / (spent + 3), "Choosing")
        return work.progress.is_cancelled() or spent > settings.time_limit

    selection = select(pipeline, should_stop, is_thorough=settings.thorough)
    if selection.best is None and not selection.is_proved:
        raise InputError("The book is over its limit, and no choice that cures it was found in the time.", "time_limit")
    if fresh and selection.best and gauge.measure is Measure.VAR and pipeline.portfolio_share is not None:
        # This is short, and is owed to an answer that ran out of time as much as to any.
        held = held_on_fresh_draws(pipeline, selection.best, fresh, work.progress.is_cancelled)
        selection = Selection(held, max(selection.bound, held.profit))
    recheck = Recheck.of(selection.best.choice, fresh) if fresh and selection.best else None
    return (
        selection_findings(pipeline, candidates, selection, recheck, warnings, work)
        .with_account(scenario_file)
        .with_reading(table)
    )
