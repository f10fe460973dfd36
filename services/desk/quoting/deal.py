"""A request as a contract and a batch of one."""

from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

import numpy as np

from domain.errors import InputError
from domain.loan.apr import Flow, apr, timing
from domain.loan.fees import Advance, FeeTreatment
from domain.loan.plan import Plan
from domain.loan.schedule import Schedule, regular_payment
from domain.loan.terms import Terms
from domain.value.runoff import impossible
from services.desk.quoting.contract import span_to
from services.desk.quoting.quote import Line
from services.desk.quoting.request import Request
from services.policy.model import Policy
from services.policy.products import Collateral, Product
from services.pricing.applicant import Applicant
from services.pricing.assumptions import UNSECURED, Borrowers
from services.pricing.product_limits import Proposal, affordability_checks, product_checks
from services.pricing.rate_limits import RateLimits
from services.pricing.reasons import Check
from services.pricing.risk_limits import RiskLimits
from services.pricing.scoring import Rating

_ODD_PERIOD_MONTHS = 1.5  # an ordinary odd first period does not count against the term's limits


@dataclass(frozen=True)
class Deal:
    """A request checked against a policy, with everything about it that holds at any rate. Rates are percent."""

    request: Request
    policy: Policy
    product: Product
    terms: Terms  # at a rate of 0, until one is chosen
    fee: Decimal
    fee_treatment: FeeTreatment
    advance: Advance
    grade: int  # position on the master scale
    pd: float
    rating: Rating | None
    sector: str | None
    collateral: Collateral | None
    line: Line | None
    is_floating: bool
    asked_rate: Decimal | None  # percent, whether typed whole or as a spread

    @property
    def periodic_fee(self) -> Decimal:
        return self.request.periodic_fee + (self.line.fee if self.line else 0)

    @property
    def committed(self) -> Decimal:
        """The most that the customer can owe at the start."""
        return self.terms.amount + (self.line.undrawn if self.line else 0)

    @cached_property
    def plan(self) -> Plan:
        return Plan.of(self.terms)

    @cached_property
    def borrowers(self) -> Borrowers:
        request = self.request
        kind = UNSECURED if self.collateral is None else self.policy.collateral.index(self.collateral)
        own = {"upfront_fee": self.fee, "periodic_fee": self.periodic_fee, "floating": Decimal(self.is_floating)}
        may_draw = (
            float(self.line.undrawn) * self.product.line.conversion / 100 if self.line and self.product.line else 0
        )
        return Borrowers(
            np.array([self.pd]),
            np.array([self.grade]),
            np.array([kind]),
            np.array([float(request.collateral_value)]),
            {name: np.array([float(value)]) for name, value in own.items()},
            1 + may_draw / float(self.terms.amount),
        )

    @cached_property
    def applicant(self) -> Applicant:
        request = self.request
        facts: dict[str, float | str | None] = {
            "amount": float(request.amount),
            "term": float(request.term),
            "sector": self.sector,
        }
        facts |= {f"asked {name}": value for name, value in request.features}
        brought = float(request.deposits) * self.policy.returns.deposit_margin / 100 + float(request.other_income)
        applicant = Applicant(self.policy, self.product, self.plan, self.borrowers, facts, other_income=brought)
        if impossible(applicant.valuer.loans).any():
            raise InputError("For this grade the chances of default and prepayment in a period sum past 100%.", "grade")
        return applicant

    @cached_property
    def risk_limits(self) -> RiskLimits:
        return RiskLimits(self.applicant, float(self.committed), self.sector)

    @property
    def floor_rate(self) -> float:
        return self.applicant.floor_rate

    @property
    def margin_ceiling(self) -> float:
        return self.applicant.margin_ceiling(self.policy.rules.tick)

    @property
    def loan_to_value(self) -> float | None:
        return None if self.collateral is None else float(100 * self.committed / self.request.collateral_value)

    def terms_at(self, rate: Decimal) -> Terms:
        return replace(self.terms, rate=rate / 100)

    def apr(self, schedule: Schedule) -> float:
        flows = [Flow(self.terms.start, self.advance.amount_financed, Decimal(0))]
        flows += [Flow(row.date, Decimal(0), row.payment + self.periodic_fee) for row in schedule.rows]
        return 100 * apr(flows, self.policy.rules.apr_rule, self.terms.frequency)

    @cached_property
    def rate_limits(self) -> RateLimits:
        rules, terms = self.policy.rules, self.terms
        clock = timing(terms.start, terms.periods()[0][: terms.payments], rules.apr_rule, terms.frequency)
        financed = float(self.advance.amount_financed)
        return RateLimits.of(rules, self.product, self.plan, financed, float(self.periodic_fee), clock)

    @property
    def top_rate(self) -> float:
        return self.rate_limits.highest

    @cached_property
    def checks(self) -> list[Check]:
        """Against the limits that no rate can cure."""
        request, terms = self.request, self.terms
        months = (terms.maturity - terms.start).days * 12 / 365.25
        loan = Proposal(
            grade=self.grade,
            amount=request.amount,
            months=round(months) if abs(months - request.term) > _ODD_PERIOD_MONTHS else request.term,
            loan_to_value=self.loan_to_value,
            upfront_fee=self.fee,
            running_fee=request.periodic_fee * terms.frequency.per_year,
            span=span_to(terms, terms.maturity),
        )
        checks = product_checks(self.policy, self.product, loan)
        if request.rate_cap is not None:
            checks.append(self.rate_limits.check(request.rate_cap))
        return sorted(checks, key=lambda check: check.limit.value)

    def affordability(self, rate: Decimal) -> list[Check]:
        """On a year of the regular payment; an interest-only time, and a balloon or bullet at the end, are left out."""
        request, terms = self.request, self.terms
        if request.income is None:
            return []
        yearly = (regular_payment(self.terms_at(rate)) + self.periodic_fee) * min(
            terms.frequency.per_year, terms.payments
        )
        return affordability_checks(self.product, request.income, yearly + request.other_payments)
