"""A product's limits and the policy's dates. The desk and the optimisers both check a loan here."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from domain.loan.money import exact, rounded
from services.policy.model import Policy
from services.policy.products import Product
from services.pricing.reasons import Check, Limit, PolicyLapsed, Span


@dataclass(frozen=True)
class Proposal:
    """What the limits ask about a loan. Money is exact; a figure that is None is not checked."""

    grade: int  # position on the master scale
    amount: Decimal
    months: float
    loan_to_value: float | None  # percent; None if unsecured
    upfront_fee: Decimal | None = None
    running_fee: Decimal | None = None  # a year
    span: Span | None = None  # the term exactly, where the loan has dates


def product_checks(policy: Policy, product: Product, loan: Proposal) -> list[Check]:
    """One for each limit that applies. No rate can cure a breach."""
    limits = product.limits
    is_sized = exact(limits.min_amount) <= loan.amount <= exact(limits.max_amount)
    checks = [
        Check(
            Limit.GRADE,
            policy.grade_names[loan.grade],
            loan.grade <= policy.cut_off_place(product),
            None,
            limits.cut_off,
        ),
        Check(Limit.AMOUNT, loan.amount, is_sized, limits.min_amount, limits.max_amount),
        Check(
            Limit.TERM,
            loan.span or loan.months,
            limits.min_term <= loan.months <= limits.max_term,
            limits.min_term,
            limits.max_term,
        ),
    ]
    if loan.upfront_fee is not None:
        most = rounded(loan.amount * exact(limits.max_fee) / 100, policy.rules.decimals)
        checks.append(Check(Limit.UPFRONT_FEE, loan.upfront_fee, loan.upfront_fee <= most, None, most, limits.max_fee))
    if loan.running_fee and limits.max_periodic_fee is not None:
        most = exact(limits.max_periodic_fee)
        checks.append(Check(Limit.RUNNING_FEE, loan.running_fee, loan.running_fee <= most, None, most))
    if limits.max_ltv is not None:
        holds = loan.loan_to_value is not None and loan.loan_to_value <= limits.max_ltv
        checks.append(Check(Limit.LOAN_TO_VALUE, loan.loan_to_value, holds, None, limits.max_ltv))
    return checks


def affordability_checks(product: Product, income: Decimal, debt_payments: Decimal) -> list[Check]:
    """Both sums are a year's, and `debt_payments` includes this loan's. A breach needs approval."""
    limits, share, checks = product.limits, 100 * float(debt_payments) / float(income), []
    if limits.min_debt_cover is not None and share:
        checks.append(Check(Limit.DEBT_COVER, 100 / share, 100 / share >= limits.min_debt_cover, limits.min_debt_cover))
    if limits.max_debt_to_income is not None:
        most = limits.max_debt_to_income
        checks.append(Check(Limit.DEBT_TO_INCOME, share, share <= most, None, most))
    return checks


def lapse(policy: Policy, today: date) -> PolicyLapsed | None:
    """None while the policy is valid."""
    if policy.valid_until and today > policy.valid_until:
        return PolicyLapsed(policy.valid_until, has_expired=True)
    if policy.valid_from and today < policy.valid_from:
        return PolicyLapsed(policy.valid_from, has_expired=False)
    return None
