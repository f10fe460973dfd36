"""Checks a request against the policy and turns it into a deal."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from domain.errors import InputError, listed
from domain.loan import fees
from domain.loan.dates import Frequency, periods_in
from domain.loan.fees import advance, with_fees
from domain.loan.money import exact, rounded
from domain.loan.terms import MAX_RATE, Repayment, Terms, check_money
from services.desk.quoting.contract import terms_from
from services.desk.quoting.deal import Backing, Deal, loan_to_value
from services.desk.quoting.opening import priceable
from services.desk.quoting.quote import Line
from services.desk.quoting.request import Fee, Request
from services.policy.bank import Index
from services.policy.base import find
from services.policy.model import Policy
from services.policy.parts import NOT_ON_A_LINE, Basis, Charge, Flat, Guarantee, Kind, LoanPart, RateChange, Security
from services.policy.products import Collateral, Product
from services.policy.structuring import (
    charges_of,
    check_count,
    check_yearly,
    each,
    only,
    prepayment_fees,
    structure_of,
    sum_of,
)
from services.pricing.grades import guarantor_of, place_of
from services.pricing.scoring import LoanFacts, Rating, rate_borrower
from services.pricing.take_up import category_of

MAX_TEXT = 200  # characters in a name
_PART_NAMES = {
    Kind.DRAW: "dated draws",
    Kind.PAY_IN: "a season",
    Kind.HOLIDAY: "a payment holiday",
    Kind.STEP_UP: "stepped instalments",
    Kind.FLAT: "a flat rate",
    Kind.EXTRA: "an extra payment",
}


def resolve(request: Request, policy: Policy, today: date) -> Deal:
    """Fills what the request leaves open from the product, or raises InputError naming the field."""
    product, decimals = policy.product(request.product), policy.rules.decimals
    usual = product.usual
    for name in ("name", "officer", "branch", "approver", "override_reason", "exception_reason"):
        if len(getattr(request, name)) > MAX_TEXT:
            raise InputError(f"The {name.replace('_', ' ')} can have at most {MAX_TEXT} characters.", name)
    check_money(request.amount, decimals, "amount")
    for name in ("periodic_fee", "deposits", "other_income", "other_payments", "existing"):
        check_money(getattr(request, name), decimals, name, may_be_zero=True)
    if request.income is not None:
        check_money(request.income, decimals, "income")
    request = _with_usual_parts(request, product)
    asked = request.fee or Fee(exact(usual.fee), is_percent=True)
    fee = sum_of(asked.size, asked.is_percent, request.amount, decimals, "fee")
    treatment, frequency = request.fee_treatment or usual.fee_treatment, request.frequency or usual.frequency
    line = _line(request, product, frequency.per_year, decimals)
    repayment = Repayment.BULLET if line else request.repayment or usual.repayment
    frequency = Frequency.MONTHLY if repayment is Repayment.SINGLE else frequency
    is_floating, index = _index(request, product, policy)
    structure = structure_of(request.parts, lambda name: policy.index(name or request.index, product))
    backing, guarantee_fee = _backing(request, policy)
    charges = (*charges_of(request.parts, request.amount, decimals), *guarantee_fee)
    lent = request.amount - (line.undrawn if line else 0)
    sums = advance(lent, with_fees(fee, treatment, Decimal(0), charges), structure.drawn_later)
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
        repayment=repayment,
        rounding=request.rounding or usual.rounding,
        balloon=request.balloon,
        textbook_payment=usual.textbook_payment if request.textbook_payment is None else request.textbook_payment,
        decimals=decimals,
        structure=structure,
    )
    check_yearly(request.parts, terms)
    _check_features(request, product)
    security = _security(request, policy)
    loan = LoanFacts(float(request.amount), request.term, loan_to_value(terms, line, security), request.grade)
    rating = rate_borrower(request.factors, product, policy, loan) if request.factors else None
    grade, pd = _grade(request, rating, product, policy)
    rate = _asked_rate(request, index if is_floating else None)
    _check_bounds(request, terms, rate if is_floating else None, floats=index is not None)
    deal = Deal(
        request=request,
        policy=policy,
        product=product,
        terms=terms,
        fee=fee,
        fee_treatment=treatment,
        charges=charges,
        advance=sums,
        grade=grade,
        pd=pd,
        rating=rating,
        sector=_sector(request.sector, policy),
        security=security,
        backing=backing,
        prepayment_fees=prepayment_fees(request.parts),
        line=line,
        is_floating=is_floating,
        index=index,
        asked_rate=rate,
    )
    return priceable(deal)


def _with_usual_parts(request: Request, product: Product) -> Request:
    def key(part: LoanPart) -> object:
        """Charges and conditions add to the product's. A part of any other kind takes the place of the usual one."""
        return part.name.casefold() if isinstance(part, Charge) else part if part.kind is Kind.CONDITION else type(part)

    if request.takes_usual_parts and (starting := product.parts.starting):
        given = set(map(key, request.parts))
        usual = (part for part in starting if key(part) not in given)
        request = replace(request, parts=(*request.parts, *usual), takes_usual_parts=False)
    check_count(request.parts)
    for part in request.parts:
        if product.line and part.kind in NOT_ON_A_LINE:
            raise InputError(f"A credit line and {_PART_NAMES[part.kind]} cannot go together.", part.kind)
        if part.kind not in product.parts.allowed:
            raise InputError(f"{product.name} does not allow this. Remove it, or choose another product.", part.kind)
    return request


def _backing(request: Request, policy: Policy) -> tuple[Backing | None, list[fees.Charge]]:
    """With the fee that it costs the customer, if any."""
    if (asked := only(request.parts, Guarantee)) is None:
        return None, []
    if not 0 < asked.share <= 100:
        raise InputError("A guarantee must cover above 0% and at most 100%.", asked.kind)
    grade, kind = guarantor_of(policy, asked.guarantor)
    if kind is None:
        return Backing(asked.share, grade, None, Decimal(0)), []
    fee = rounded(request.amount * asked.share * exact(kind.upfront_fee) / 10_000, policy.rules.decimals)
    backing = Backing(asked.share, grade, kind, fee)
    if kind.fee_payer == "bank" or not fee:
        return backing, []
    return replace(backing, cost=Decimal(0)), [fees.Charge("Guarantee fee", fee, is_third_party=True)]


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


def _index(request: Request, product: Product, policy: Policy) -> tuple[bool, Index | None]:
    """Whether the opening rate floats, and the one index that any period floats on."""
    later = [change for change in each(request.parts, RateChange) if change.basis is Basis.INDEX]
    # An index that only a later rate needs leaves the opening rate as the product has it.
    names_index = request.index is not None and (not later or request.spread is not None)
    floats = (product.usual.floating or names_index) if request.floating is None else request.floating
    if names_index and not floats:
        raise InputError("A fixed rate and an index cannot go together.", "index")
    used = [policy.index(request.index, product, "index" if request.index else "floating")] if floats else []
    used += [policy.index(change.index or request.index, product, change.kind) for change in later]
    if len(names := dict.fromkeys(index.name for index in used)) > 1:
        raise InputError(f"A loan floats on one index: {listed(names, 'and')} cannot go together.", Kind.RATE_CHANGE)
    if floats and only(request.parts, Flat):
        raise InputError("A flat rate and a floating rate cannot go together.", Kind.FLAT)
    return floats, next(iter(used), None)


def _asked_rate(request: Request, index: Index | None) -> Decimal | None:
    if request.spread is None:
        return request.rate
    if request.rate is not None:
        raise InputError("Give the spread or the whole rate, not both.", "rate")
    if index is None:
        raise InputError("A sign marks a spread over an index. Make the rate floating, or type the whole rate.", "rate")
    return exact(index.rate) + request.spread


def _check_bounds(request: Request, terms: Terms, opening: Decimal | None, *, floats: bool) -> None:
    low, high = request.rate_floor, request.rate_cap
    for name, bound in (("rate_floor", low), ("rate_cap", high)):
        if bound is not None and not (floats and 0 <= bound <= 100 * MAX_RATE):
            raise InputError("This must be a rate from 0% to 1000%, and the loan's rate must float.", name)
    if low is not None and high is not None and low > high:
        raise InputError("The highest rate cannot be under the lowest.", "rate_cap")
    floating = [] if opening is None else [(opening, "rate", 0)]
    for place, change in enumerate(terms.structure.rate_changes):
        if change.floats or (change.is_relative and opening is not None):
            floating.append((100 * change.rate + (opening or 0) * change.is_relative, Kind.RATE_CHANGE, place))
    for rate, field, place in floating:
        if not (low or rate) <= rate <= (rate if high is None else high):
            raise InputError("The rate must lie between the lowest and the highest that it can float to.", field, place)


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


def _grade(request: Request, rating: Rating | None, product: Product, policy: Policy) -> tuple[int, float]:
    if rating and product.scorecard and product.scorecard.starts_from_grade:
        return place_of(policy, rating.grade), rating.pd
    if not request.grade and rating is None:
        raise InputError("Give a grade, or rate the borrower.", "grade")
    grade = place_of(policy, request.grade or (rating.grade if rating else ""))
    if rating is not None and rating.grade == policy.grade_names[grade]:
        return grade, rating.pd
    if rating is not None and not request.override_reason.strip():
        raise InputError(f"The scorecard gives {rating.grade}. Say why another grade is right.", "override_reason")
    return grade, policy.scale[grade].pd


def _sector(name: str | None, policy: Policy) -> str | None:
    if not name:
        return None
    for sector in policy.sectors:
        if sector.casefold() == name.strip().casefold():
            return sector
    raise InputError(f'Unknown sector "{name}". Use {listed(policy.sectors)}.', "sector")


def _security(request: Request, policy: Policy) -> tuple[tuple[Collateral, Decimal], ...]:
    pieces = []
    if request.collateral is not None:
        if not request.collateral_value:
            raise InputError("Say what the collateral is worth.", "collateral_value")
        check_money(request.collateral_value, policy.rules.decimals, "collateral_value")
        pieces.append((find(policy.collateral, request.collateral, "collateral"), request.collateral_value))
    elif request.collateral_value:
        raise InputError("Say what kind of collateral has this value.", "collateral")
    for place, piece in enumerate(each(request.parts, Security)):
        try:
            check_money(piece.value, policy.rules.decimals, "value")
            pieces.append((find(policy.collateral, piece.collateral, "collateral"), piece.value))
        except InputError as error:
            raise InputError(str(error), piece.kind, place) from None
    return tuple(pieces)
