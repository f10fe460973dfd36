"""For each row of a tape, the rates that it may be offered and what each is expected to earn."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from domain.arrays import Array
from domain.demand.curves import CURVES
from domain.errors import InputError
from domain.loan.money import exact
from domain.loan.terms import MAX_RATE
from domain.value.runoff import impossible
from services.pricing.applicant import Applicant
from services.pricing.assumptions import UNSECURED
from services.pricing.product_limits import Proposal, product_checks
from services.pricing.rate_limits import RateLimits, ticks_between, undated_rate_at_apr
from services.pricing.reasons import Reason
from services.reports.findings import Work
from services.tables.columns import Column, Kind, plain
from services.tables.quantities import MARKET_RATE, RETURN
from services.tapes.columns import TAPE
from services.tapes.loans import Tape

APPLICATIONS = (
    *TAPE,
    Column("takeup", Kind.TEXT),
    Column("takeup_a", Kind.NUMBER),
    Column("takeup_b", Kind.NUMBER, low=0),
    Column("min_rate", Kind.PERCENT, low=0, high=100 * MAX_RATE, quantity=MARKET_RATE),
    Column("max_rate", Kind.PERCENT, low=0, high=100 * MAX_RATE, quantity=replace(RETURN, typical_most=1000)),
)
MOST_ROWS, MOST_TICKS = 2000, 5000


@dataclass(frozen=True)
class RateLadder:
    row: int
    name: str
    applicant: Applicant
    committed: float  # the most that the customer can draw
    ticks: range
    rates: Array  # percent
    take_up: Array  # a fraction
    clv: Array
    rate_limits: RateLimits
    allowed: range  # the ticks before any ceiling on the margin
    is_judged: bool  # False for a row with its own PD and take-up curve, to which the policy's limits do not apply
    declines: tuple[Reason, ...]  # the product's limits that it breaks, which no rate cures

    def over(self, ticks: range, tick: float) -> "RateLadder":
        """The same loan at these ticks."""
        rates, applicant = np.round(np.array(ticks) * tick, 9), self.applicant
        assert applicant.take_up is not None
        clv = applicant.clv(rates) if ticks else rates
        return replace(self, ticks=ticks, rates=rates, take_up=applicant.take_up(rates), clv=clv)

    @property
    def profit(self) -> Array:
        return self.take_up * self.clv


def _rate_limits(applicant: Applicant, tape: Tape, rows: Array) -> RateLimits:
    rules, (upfront, each) = applicant.policy.rules, tape.apr_charges
    charged = replace(applicant.valuer.loans, upfront_fee=upfront[rows], periodic_fee=each[rows])
    at_apr = partial(undated_rate_at_apr, charged, rules.apr_rule)
    return RateLimits.of(rules, applicant.product, applicant.plan, at_apr)


def _declines(applicant: Applicant, tape: Tape, row: int, committed: float) -> tuple[Reason, ...]:
    borrowers, decimals = applicant.borrowers, applicant.policy.rules.decimals
    value = float(borrowers.collateral_value[0]) if borrowers.collateral[0] != UNSECURED else 0
    loan = Proposal(
        int(borrowers.grade[0]),
        exact(tape.amount[row]),
        float(tape.months[row]),
        100 * committed / value if value else None,
        exact(round(borrowers.own["upfront_fee"][0], decimals)),
    )
    return tuple(check for check in product_checks(applicant.policy, applicant.product, loan) if not check.holds)


def _facts(tape: Tape) -> dict[str, Array]:
    """Columns that a product's take-up model asks for, found by their headings."""
    table = tape.table
    facts = {"amount": tape.amount, "term": tape.months, "sector": table.texts("sector")}
    headings = {plain(heading): heading for heading in table.other_headings}
    for product in tape.policy.products:
        for feature in product.asked_features:
            if heading := headings.get(plain(feature.name)):
                name = table.use(heading, Kind.TEXT if feature.categories else Kind.NUMBER)
                facts[f"asked {feature.name}"] = table.texts(name) if feature.categories else table.numbers(name)
    return facts


def read_ladders(tape: Tape, tick: float, work: Work) -> list[RateLadder]:
    """A row's own `min_rate` and `max_rate` replace the policy's limits. A ladder may have no ticks."""
    table, ladders = tape.table, []
    if len(table) > MOST_ROWS:
        raise table.error(f"it has more than the limit of {MOST_ROWS:,} rows.")
    if not 0.001 <= tick <= 5:
        raise InputError("The tick must be from 0.001 to 5 points.", "tick")
    curve, a, b = table.choices("takeup", CURVES), table.numbers("takeup_a"), table.numbers("takeup_b")
    table.flag((curve < 0) & ~np.isnan(b), "takeup", "is needed with takeup_b")
    table.flag((curve >= 0) & np.isnan(b), "takeup_b", "is needed with a take-up curve")
    table.flag(
        ((curve == 0) & ~(a > 0)) | ((curve == 2) & np.isnan(a)),
        "takeup_a",
        "is needed, and above 0 for a linear curve",
    )
    least, most, ids, facts = table.numbers("min_rate"), table.numbers("max_rate"), table.texts("id"), _facts(tape)
    table.flag(least > most, "min_rate", "is above max_rate")
    for row in np.flatnonzero(table.usable()).tolist():
        work.progress.step(row / len(table), "Valuing")
        rows = np.array([row])
        applicant = Applicant(
            tape.policy,
            tape.product_of(rows),
            tape.plan(rows),
            tape.borrowers_of(rows),
            {name: column[row] for name, column in facts.items()},
            clauses=tape.clauses(rows),
        )
        if curve[row] >= 0:
            applicant = replace(applicant, own_curve=(CURVES[curve[row]], a[row], b[row]))
        limits, here = applicant.product.limits, np.arange(len(table)) == row
        low = limits.min_rate if np.isnan(least[row]) else least[row]
        rate_limits = _rate_limits(applicant, tape, rows)
        allowed = ticks_between(low, rate_limits.highest if np.isnan(most[row]) else most[row], tick)
        ticks = applicant.within_ceilings(allowed, tick) if np.isnan(most[row]) else allowed
        if applicant.take_up is None:
            table.flag(here, "takeup", f"is needed, since {applicant.product.name} has no take-up curve in the policy")
        elif impossible(applicant.valuer.loans).any():
            table.flag(here, "pd", "the chances of default and prepayment in a period sum past 100%")
        elif len(ticks) > MOST_TICKS:
            table.flag(here, "max_rate", f"leaves more than {MOST_TICKS:,} ticks. Narrow the range, or widen the tick")
        else:
            committed, none = float(tape.principal[row] + tape.undrawn[row]), np.zeros(0)
            is_judged = not applicant.own_curve or np.isnan(applicant.borrowers.given("pd", np.nan)[0])
            declines = _declines(applicant, tape, row, committed) if is_judged else ()
            name = ids[row] or str(row + 1)
            bare = RateLadder(
                row, name, applicant, committed, range(0), none, none, none, rate_limits, allowed, is_judged, declines
            )
            ladders.append(bare.over(ticks, tick))
    table.usable()
    return ladders
