"""A request checked against the policy and resolved into a contract and a batch of one."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from functools import cached_property

import numpy as np

from domain.arrays import Array
from domain.errors import InputError, listed
from domain.loan.apr import Flow, apr, timing
from domain.loan.dates import periods_in
from domain.loan.fees import Advance, FeeTreatment, advance
from domain.loan.money import exact, rounded
from domain.loan.plan import Plan
from domain.loan.schedule import Schedule
from domain.loan.terms import MAX_RATE, Terms, check_money
from domain.roots import rising_root
from domain.value.runoff import impossible
from services.assumptions import UNSECURED, Borrowers
from services.demand.applicant import Applicant
from services.demand.features import category_of
from services.grades import place_of
from services.numbers import PLAIN, NumberStyle
from services.policy.base import find
from services.policy.model import Policy
from services.policy.products import Collateral, Product
from services.portfolio.limits import RiskLimits
from services.quoting.request import Fee, Request
from services.rating.scoring import Rating, rate_borrower
from services.schedules import terms_from

MAX_TEXT = 200  # characters in a name


@dataclass(frozen=True)
class Deal:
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

    @cached_property
    def plan(self) -> Plan:
        return Plan.of(self.terms)

    @cached_property
    def borrowers(self) -> Borrowers:
        request = self.request
        kind = UNSECURED if self.collateral is None else self.policy.collateral.index(self.collateral)
        own = {"upfront_fee": self.fee, "periodic_fee": request.periodic_fee}
        return Borrowers(
            np.array([self.pd]),
            np.array([self.grade]),
            np.array([kind]),
            np.array([float(request.collateral_value)]),
            {name: np.array([float(value)]) for name, value in own.items()},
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
        applicant = Applicant(self.policy, self.product, self.plan, self.borrowers, facts)
        if impossible(applicant.valuer.loans).any():
            raise InputError("For this grade the chances of default and prepayment in a period sum past 100%.", "grade")
        return applicant

    @cached_property
    def risk_limits(self) -> RiskLimits:
        return RiskLimits(self.applicant, float(self.advance.principal), self.sector)

    @property
    def floor_rate(self) -> float:
        return self.applicant.floor_rate

    @property
    def loan_to_value(self) -> float | None:
        return None if self.collateral is None else float(100 * self.terms.amount / self.request.collateral_value)

    def terms_at(self, rate: Decimal) -> Terms:
        return replace(self.terms, rate=rate / 100)

    def apr(self, schedule: Schedule) -> float:
        flows = [Flow(self.terms.start, self.advance.amount_financed, Decimal(0))]
        flows += [Flow(row.date, Decimal(0), row.payment + self.request.periodic_fee) for row in schedule.rows]
        return 100 * apr(flows, self.policy.rules.apr_rule, self.terms.frequency)

    @cached_property
    def legal_rate(self) -> float:
        """The highest rate that the law allows, in percent. Under a cap on the APR, fees bring it down."""
        rules, terms = self.policy.rules, self.terms
        if rules.cap_applies_to == "rate":
            return rules.legal_cap
        dates = (terms.start, *terms.periods()[0][: terms.payments])
        discount = timing(terms.start, dates, rules.apr_rule, terms.frequency).discount(rules.legal_cap / 100)[1:]
        received = float(self.advance.amount_financed) - float(self.request.periodic_fee) * discount.sum()

        def excess(rate: Array) -> Array:
            return self.plan.payments(rate) @ discount - received

        return 100 * float(rising_root(excess, np.array([rules.legal_cap / 100]), 0, MAX_RATE)[0])

    @property
    def top_rate(self) -> float:
        return min(self.product.limits.max_rate, self.legal_rate)


def resolve(request: Request, policy: Policy, today: date, style: NumberStyle = PLAIN) -> Deal:
    product, decimals = policy.product(request.product), policy.rules.decimals
    usual = product.usual
    for name in ("name", "officer", "approver", "override_reason"):
        if len(getattr(request, name)) > MAX_TEXT:
            raise InputError(f"The {name.replace('_', ' ')} can have at most {MAX_TEXT} characters.", name)
    check_money(request.amount, decimals, "amount")
    check_money(request.periodic_fee, decimals, "periodic_fee", may_be_zero=True)
    fee = _fee(request.fee or Fee(exact(usual.fee), is_percent=True), request.amount, decimals)
    treatment = request.fee_treatment or usual.fee_treatment
    sums = advance(request.amount, fee, treatment)
    frequency = request.frequency or usual.frequency
    terms = terms_from(
        sums.principal,
        Decimal(0),
        periods_in(request.term, frequency),
        None,
        request.start or today,
        frequency,
        request.interest_only,
        request.amortised_over,
        first_payment=request.first_payment,
        day_count=request.day_count or usual.day_count,
        repayment=request.repayment or usual.repayment,
        rounding=request.rounding or usual.rounding,
        balloon=request.balloon,
        textbook_payment=usual.textbook_payment,
        decimals=decimals,
    )
    _check_features(request, product)
    rating = rate_borrower(request.factors, product, policy, style) if request.factors else None
    grade, pd = _grade(request, rating, policy)
    return Deal(
        request=request,
        policy=policy,
        product=product,
        terms=terms,
        fee=fee,
        fee_treatment=treatment,
        advance=sums,
        grade=grade,
        pd=pd,
        rating=rating,
        sector=_sector(request.sector, policy),
        collateral=_collateral(request, policy),
    )


def _check_features(request: Request, product: Product) -> None:
    asked = {feature.name: feature for feature in product.asked_features}
    for name, value in request.features:
        if name not in asked:
            raise InputError(f'The take-up model does not ask for "{name}". It asks for {listed(asked, "and")}.')
        if categories := asked[name].categories:
            if category_of(value).casefold() not in map(str.casefold, categories):
                raise InputError(f"The {name} must be {listed(categories)}.")
        elif isinstance(value, str):
            raise InputError(f"The {name} must be a number.")


def _grade(request: Request, rating: Rating | None, policy: Policy) -> tuple[int, float]:
    if not request.grade and rating is None:
        raise InputError("Give a grade, or rate the borrower.", "grade")
    grade = place_of(policy, request.grade or (rating.grade if rating else ""))
    if rating is not None and rating.grade == policy.grade_names[grade]:
        return grade, rating.pd
    if rating is not None and not request.override_reason.strip():
        raise InputError(f"The scorecard gives {rating.grade}. Say why another grade is right.", "override_reason")
    return grade, policy.scale[grade].pd


def _fee(fee: Fee, amount: Decimal, decimals: int) -> Decimal:
    if not fee.is_percent:
        check_money(fee.size, decimals, "fee", may_be_zero=True)
        return fee.size
    if not fee.size.is_finite() or not 0 <= fee.size < 100:
        raise InputError("The upfront fee must be from 0% to under 100%.", "fee")
    return rounded(amount * fee.size / 100, decimals)


def _sector(name: str | None, policy: Policy) -> str | None:
    if not name:
        return None
    for sector in policy.sectors:
        if sector.casefold() == name.strip().casefold():
            return sector
    raise InputError(f'Unknown sector "{name}". Use {listed(policy.sectors)}.', "sector")


def _collateral(request: Request, policy: Policy) -> Collateral | None:
    if request.collateral is None:
        if request.collateral_value:
            raise InputError("Say what kind of collateral has this value.", "collateral")
        return None
    check_money(request.collateral_value, policy.rules.decimals, "collateral_value")
    return find(policy.collateral, request.collateral, "collateral")
