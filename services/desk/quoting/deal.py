"""A request as a contract and a batch of one."""

from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np

from domain.errors import InputError
from domain.loan.apr import timing
from domain.loan.fees import (
    Advance,
    Charge,
    Costs,
    Due,
    FeeTreatment,
    dated_flows,
    level_year,
    running,
    total,
    with_fees,
)
from domain.loan.plan import Plan, rate_worth
from domain.loan.schedule import build_schedule, regular_payment
from domain.loan.settlement import fee_share
from domain.loan.terms import Terms
from domain.value.collar import Collar
from domain.value.runoff import impossible
from services.desk.quoting.contract import span_to
from services.desk.quoting.quote import Line
from services.desk.quoting.request import Request
from services.policy.bank import Index
from services.policy.model import Policy
from services.policy.products import Collateral, Guarantor, Product
from services.pricing.applicant import Applicant
from services.pricing.assumptions import UNSECURED, Borrowers, Guaranteed
from services.pricing.product_limits import Proposal, affordability_checks, product_checks
from services.pricing.rate_limits import RateLimits
from services.pricing.reasons import Check, Limit
from services.pricing.risk_limits import RiskLimits
from services.pricing.scoring import Rating

_ODD_PERIOD_MONTHS = 1.5  # an ordinary odd first period does not count against the term's limits
_LEAST_PAYMENT = 1e-4  # money; less is float error


def loan_to_value(terms: Terms, line: Line | None, security: tuple[tuple[Collateral, Decimal], ...]) -> float | None:
    """In percent, of the most that the customer can draw. None if unsecured."""
    committed = terms.amount + (line.undrawn if line else 0)
    return float(100 * committed / sum(value for _, value in security)) if security else None


@dataclass(frozen=True)
class Backing:
    """A guarantee as the policy takes it."""

    share: Decimal  # percent
    grade: int  # position on the master scale, or UNRATED
    kind: Guarantor | None
    cost: Decimal  # the upfront fee, where the bank pays it


@dataclass(frozen=True)
class Deal:
    """A request checked against a policy, with everything about it that holds at any rate.

    Rates are percent. The rate that it is priced at is the one in force from payment `solving`.
    """

    request: Request
    policy: Policy
    product: Product
    terms: Terms  # with that rate still to be chosen
    fee: Decimal
    fee_treatment: FeeTreatment
    charges: tuple[Charge, ...]  # besides the fees
    advance: Advance
    grade: int  # position on the master scale
    pd: float
    rating: Rating | None
    sector: str | None
    security: tuple[tuple[Collateral, Decimal], ...]
    backing: Backing | None
    prepayment_fees: tuple[Decimal, ...]  # fractions
    line: Line | None
    is_floating: bool  # at the opening
    index: Index | None  # of whichever periods float
    asked_rate: Decimal | None  # whether typed whole or as a spread
    solving: int = 1

    @property
    def periodic_fee(self) -> Decimal:
        return self.request.periodic_fee + (self.line.fee if self.line else 0)

    @cached_property
    def all_charges(self) -> tuple[Charge, ...]:
        return with_fees(self.fee, self.fee_treatment, self.periodic_fee, self.charges)

    @property
    def _own_charges(self) -> list[Charge]:
        return [charge for charge in self.charges if not charge.is_third_party]

    @property
    def committed(self) -> Decimal:
        """The most that the customer can draw."""
        return self.terms.amount + (self.line.undrawn if self.line else 0)

    @cached_property
    def plan(self) -> Plan:
        return Plan.of(self.terms, None if self.solving == 1 else self.solving)

    @cached_property
    def borrowers(self) -> Borrowers:
        pieces = [(self.policy.collateral.index(kind), float(value)) for kind, value in self.security]
        (kind, value), backing, line = (pieces or [(UNSECURED, 0.0)])[0], self.backing, self.product.line
        own = {
            "upfront_fee": self.fee + total(self._own_charges, Due.UPFRONT),
            "periodic_fee": self.periodic_fee,
            "floating": Decimal(self.is_floating),
            **({"reset": Decimal(self.index.reset)} if self.index else {}),
        }
        if backing and backing.cost:
            own["commission"] = backing.cost + self.terms.amount * Decimal(self.product.costs.commission) / 100
        may_draw = float(self.line.undrawn) * line.conversion / 100 if self.line and line else 0
        yearly_fee = backing.kind.yearly_fee / 100 if backing and backing.kind else 0
        return Borrowers(
            np.array([self.pd]),
            np.array([self.grade]),
            np.array([kind]),
            np.array([value]),
            {name: np.array([float(figure)]) for name, figure in own.items()},
            1 + may_draw / float(self.terms.amount),
            tuple(pieces[1:]),
            None
            if backing is None
            else Guaranteed(np.array([float(backing.share) / 100]), np.array([backing.grade]), np.array([yearly_fee])),
        )

    def _clauses(self) -> dict[str, Any]:
        terms, request, plan = self.terms, self.request, self.plan
        clauses: dict[str, Any] = {}
        if any(charge.due is not Due.UPFRONT for charge in self._own_charges):
            clauses["charges"] = np.array([running(self._own_charges, terms)], dtype=float)
        if self.prepayment_fees:
            dues = terms.periods()[0][: terms.payments]
            clauses["prepayment_fee"] = np.array(
                [[fee_share(self.prepayment_fees, terms.start, due) for due in dues]], dtype=float
            )
        bounds = [None if bound is None else float(bound) / 100 for bound in (request.rate_floor, request.rate_cap)]
        if self.index and self.policy.funding.volatility and bounds != [None, None]:
            floats = plan.floats(np.array([self.is_floating]))
            clauses["collar"] = Collar.of(
                bounds[0], bounds[1], plan, floats, self.index.reset, self.policy.funding.volatility / 100
            )
        return clauses

    @cached_property
    def applicant(self) -> Applicant:
        request = self.request
        facts: dict[str, float | str | None] = {
            "amount": float(request.amount),
            "term": float(request.term),
            "ltv": self.loan_to_value,
            "sector": self.sector,
        }
        facts |= {f"asked {name}": value for name, value in request.features}
        brought = float(request.deposits) * self.policy.returns.deposit_margin / 100 + float(request.other_income)
        applicant = Applicant(
            self.policy, self.product, self.plan, self.borrowers, facts, None, brought, self._clauses()
        )
        if impossible(applicant.valuer.loans).any():
            raise InputError("For this grade the chances of default and prepayment in a period sum past 100%.", "grade")
        return applicant

    @cached_property
    def risk_limits(self) -> RiskLimits:
        besides = float(self.request.existing + self.request.in_deal)
        return RiskLimits(self.applicant, float(self.committed), self.sector, besides)

    @property
    def floor_rate(self) -> float:
        return self.applicant.floor_rate

    @property
    def margin_ceiling(self) -> float:
        return max(self.applicant.margin_ceiling(self.policy.rules.tick), self.rate_limits.lowest)

    @property
    def collateral_value(self) -> Decimal:
        return sum((value for _, value in self.security), Decimal(0))

    @property
    def loan_to_value(self) -> float | None:
        return loan_to_value(self.terms, self.line, self.security)

    @property
    def grade_follows_loan(self) -> bool:
        """Whether another amount, term or security could be rated otherwise."""
        return bool(self.rating and self.product.scorecard and self.product.scorecard.ties)

    @property
    def agreed_bounds(self) -> tuple[Decimal | None, Decimal | None]:
        """The lowest and highest that the priced rate may be, where it floats between such."""
        later = (change.floats for change in self.terms.structure.rate_changes if change.number == self.solving)
        return (self.request.rate_floor, self.request.rate_cap) if next(later, self.is_floating) else (None, None)

    def terms_at(self, rate: Decimal) -> Terms:
        if self.solving == 1:
            return replace(self.terms, rate=rate / 100)
        structure = self.terms.structure
        changes = (c._replace(rate=rate / 100) if c.number == self.solving else c for c in structure.rate_changes)
        return replace(self.terms, structure=replace(structure, rate_changes=tuple(changes)))

    def costs_at(self, rate: Decimal) -> Costs:
        terms = self.terms_at(rate)
        return Costs(terms, build_schedule(terms), self.all_charges, self.advance)

    def payment_at(self, rate: Decimal) -> Decimal:
        """The regular one, with its charges."""
        return regular_payment(self.terms_at(rate)) + total(self.all_charges, Due.EACH)

    def rate_at_apr(self, apr: float) -> float:
        """Before the payments are rounded. It is infinite where no rate gives that APR."""
        terms, plan = self.terms, self.plan
        charges = np.array(running([charge for charge in self.all_charges if charge.in_apr], terms), dtype=float)
        # Which dates move money decides where the APR counts time from, and in what unit.
        likely = plan.payments(np.array([min(apr / 100, 1)]))[0] + charges if terms.structure else 1 + charges
        flows = dated_flows(terms, self.advance, [Decimal(int(paid > _LEAST_PAYMENT)) for paid in likely.tolist()])
        discount = timing(flows, self.policy.rules.apr_rule, terms.frequency).discount(apr / 100)
        lent = np.array([flow.advance - flow.payment for flow in flows[: -terms.payments]], dtype=float)
        on_lent, on_dues = np.split(discount, [len(lent)])
        return 100 * rate_worth(plan, on_dues, lent @ on_lent, apr / 100, charges)

    @cached_property
    def rate_limits(self) -> RateLimits:
        return RateLimits.of(self.policy.rules, self.product, self.plan, self.rate_at_apr)

    @property
    def top_rate(self) -> float:
        return self.rate_limits.highest

    @cached_property
    def checks(self) -> list[Check]:
        """Against the limits that no rate can cure. The bank's own charges count as fees."""
        request, terms, own = self.request, self.terms, self._own_charges
        months = (terms.maturity - terms.start).days * 12 / 365.25
        loan = Proposal(
            grade=self.grade,
            amount=request.amount,
            months=round(months) if abs(months - request.term) > _ODD_PERIOD_MONTHS else request.term,
            loan_to_value=self.loan_to_value,
            upfront_fee=self.fee + total(own, Due.UPFRONT),
            running_fee=(request.periodic_fee + total(own, Due.EACH)) * terms.frequency.per_year
            + total(own, Due.YEARLY),
            span=span_to(terms, terms.maturity),
        )
        checks = product_checks(self.policy, self.product, loan)
        if request.rate_cap is not None:
            checks.append(self.rate_limits.check(request.rate_cap))
        if (backing := self.backing) and backing.kind and (most := backing.kind.max_share) < 100:
            checks.append(Check(Limit.GUARANTEE, backing.share, float(backing.share) <= most, None, most))
        return sorted(checks, key=lambda check: check.limit.value)

    @property
    def lacks_income(self) -> bool:
        """The product has a limit on affordability, which cannot be checked."""
        limits = self.product.limits
        return self.request.income is None and (limits.min_debt_cover, limits.max_debt_to_income) != (None, None)

    def affordability(self, rate: Decimal) -> list[Check]:
        """On the dearest year, with the deal's other loans and the borrower's other debts."""
        request, terms = self.request, self.terms
        if request.income is None:
            return []
        if terms.structure:
            own = self.costs_at(rate).dearest_year
        else:  # the same, without building a schedule
            own = level_year(terms, self.payment_at(rate), self.charges)
        return affordability_checks(self.product, request.income, own + request.deal_payments + request.other_payments)
