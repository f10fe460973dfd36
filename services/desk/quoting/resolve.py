"""Checks a request against the policy and turns it into a deal."""

from datetime import date
from decimal import Decimal

from domain.errors import InputError, listed
from domain.loan.dates import periods_in
from domain.loan.fees import advance
from domain.loan.money import exact, rounded
from domain.loan.terms import MAX_RATE, Repayment, check_money
from services.desk.quoting.contract import terms_from
from services.desk.quoting.deal import Deal
from services.desk.quoting.quote import Line
from services.desk.quoting.request import Fee, Request
from services.policy.base import find
from services.policy.model import Policy
from services.policy.products import Collateral, Product
from services.pricing.grades import place_of
from services.pricing.scoring import Rating, rate_borrower
from services.pricing.take_up import category_of

MAX_TEXT = 200  # characters in a name


def resolve(request: Request, policy: Policy, today: date) -> Deal:
    """Fills what the request leaves open from the product, or raises InputError naming the field."""
    product, decimals = policy.product(request.product), policy.rules.decimals
    usual = product.usual
    for name in ("name", "officer", "approver", "override_reason", "exception_reason"):
        if len(getattr(request, name)) > MAX_TEXT:
            raise InputError(f"The {name.replace('_', ' ')} can have at most {MAX_TEXT} characters.", name)
    check_money(request.amount, decimals, "amount")
    for name in ("periodic_fee", "deposits", "other_income", "other_payments"):
        check_money(getattr(request, name), decimals, name, may_be_zero=True)
    if request.income is not None:
        check_money(request.income, decimals, "income")
    fee = _fee(request.fee or Fee(exact(usual.fee), is_percent=True), request.amount, decimals)
    treatment = request.fee_treatment or usual.fee_treatment
    frequency = request.frequency or usual.frequency
    line = _line(request, product, frequency.per_year, decimals)
    sums = advance(request.amount - (line.undrawn if line else 0), fee, treatment)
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
        repayment=Repayment.BULLET if line else request.repayment or usual.repayment,
        rounding=request.rounding or usual.rounding,
        balloon=request.balloon,
        textbook_payment=usual.textbook_payment,
        decimals=decimals,
    )
    _check_features(request, product)
    rating = rate_borrower(request.factors, product, policy) if request.factors else None
    grade, pd = _grade(request, rating, policy)
    rate = _asked_rate(request, policy)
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
        line=line,
        is_floating=_is_floating(request, rate, product, policy),
        asked_rate=rate,
    )


def _line(request: Request, product: Product, per_year: int, decimals: int) -> Line | None:
    if product.line is None:
        for name in ("drawn", "commitment_fee"):
            if getattr(request, name) is not None:
                raise InputError(f"{product.name} is not a credit line.", name)
        return None
    share = exact(product.line.drawn) if request.drawn is None else request.drawn
    rate = exact(product.line.commitment_fee) if request.commitment_fee is None else request.commitment_fee
    if not 0 < share <= 100 or not (drawn := rounded(request.amount * share / 100, decimals)):
        raise InputError("The drawing must be above 0% and at most 100% of the limit.", "drawn")
    if not 0 <= rate <= 100:
        raise InputError("The commitment fee must be from 0% to 100%.", "commitment_fee")
    undrawn = request.amount - drawn
    return Line(undrawn, rate, rounded(undrawn * rate / 100 / per_year, decimals))


def _asked_rate(request: Request, policy: Policy) -> Decimal | None:
    if request.spread is None:
        return request.rate
    if request.rate is not None:
        raise InputError("Give the spread or the whole rate, not both.", "rate")
    return exact(policy.funding.index_rate) + request.spread


def _is_floating(request: Request, rate: Decimal | None, product: Product, policy: Policy) -> bool:
    floats = product.usual.floating if request.floating is None else request.floating
    if floats and policy.funding.index is None:
        raise InputError("This policy has no index, so it offers fixed rates only.", "floating")
    if request.spread is not None and not floats:
        raise InputError("A sign marks a spread over an index. Make the rate floating, or type the whole rate.", "rate")
    low, high = request.rate_floor, request.rate_cap
    for name, bound in (("rate_floor", low), ("rate_cap", high)):
        if bound is not None and not (floats and 0 <= bound <= 100 * MAX_RATE):
            raise InputError("This must be a rate from 0% to 1000%, and the loan's rate must float.", name)
    if low is not None and high is not None and low > high:
        raise InputError("The highest rate cannot be under the lowest.", "rate_cap")
    if rate is not None and not (low or rate) <= rate <= (rate if high is None else high):
        raise InputError("The rate must lie between the lowest and the highest that it can float to.", "rate")
    return floats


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
    if not request.collateral_value:
        raise InputError("Say what the collateral is worth.", "collateral_value")
    check_money(request.collateral_value, policy.rules.decimals, "collateral_value")
    return find(policy.collateral, request.collateral, "collateral")
