"""From the payment that the customer names to the amount, term or rate that gives it."""

from bisect import bisect_left
from dataclasses import replace
from datetime import date
from decimal import Decimal
from math import ceil
from typing import Literal, NamedTuple

from domain.errors import InputError
from domain.loan.fees import Due, total
from domain.loan.money import exact
from domain.loan.solve import solve_amount, solve_payments, solve_rate
from domain.loan.terms import check_money
from services.desk.quoting.deal import Deal
from services.desk.quoting.recommend import recommend
from services.desk.quoting.request import Request
from services.desk.quoting.resolve import resolve
from services.policy.model import Policy
from services.policy.products import Product
from services.pricing.reasons import Limit

Unknown = Literal["amount", "term", "rate"]
_MOST_ROUNDS = 12


class WorkedBack(NamedTuple):
    """`held_by` is the product's limit that keeps the amount under what the payment alone would borrow."""

    request: Request
    held_by: Limit | None = None


def stand_in(product: Product, unknown: Unknown) -> Decimal | int | None:
    """Where the search starts, for a figure that the form has left empty."""
    return exact(product.usual.amount) if unknown == "amount" else product.usual.term if unknown == "term" else None


def work_back(request: Request, policy: Policy, today: date, payment: Decimal, unknown: Unknown) -> WorkedBack:
    """`payment` includes its charges. With no rate typed, the recommended rate moves with the answer."""
    check_money(payment, policy.rules.decimals, "payment")
    deal = resolve(request, policy, today)
    if deal.line is not None and unknown != "rate":
        raise InputError("A credit line's payment depends on what is drawn, so it fixes no limit or term.", "payment")

    def for_the_loan(deal: Deal) -> Decimal:
        if (left := payment - total(deal.all_charges, Due.EACH)) <= 0:
            raise InputError("The payment must be more than the running fee and charges.", "payment")
        return left

    if unknown == "rate":
        return WorkedBack(replace(request, spread=None, rate=100 * solve_rate(deal.terms, for_the_loan(deal))))
    solve = _amount if unknown == "amount" else _term
    # Each answer has its own recommended rate, so go round until one repeats, and keep the best that fits.
    tried: dict[WorkedBack, bool] = {}
    rate = _rate(deal)
    while len(tried) < _MOST_ROUNDS and (answer := solve(deal, rate, for_the_loan(deal))) not in tried:
        deal = resolve(answer.request, policy, today)
        rate = _rate(deal)
        tried[answer] = deal.payment_at(rate) <= payment
    fitting = [answer for answer, fits in tried.items() if fits]
    if not fitting:
        raise InputError("The recommended rate does not settle for this payment. Type a rate first.", "payment")
    return max(fitting, key=lambda answer: (answer.request.amount, -answer.request.term))


def _rate(deal: Deal) -> Decimal:
    rate = deal.asked_rate if deal.asked_rate is not None else recommend(deal).rate
    if rate is None:
        raise InputError("No rate can be recommended for that loan. Type a rate, or another payment.", "payment")
    return rate


def _amount(deal: Deal, rate: Decimal, payment: Decimal) -> WorkedBack:
    """In whole units of the currency, leaving room for what is financed."""
    request, limits = deal.request, deal.product.limits
    principals: dict[Limit | None, Decimal] = {None: solve_amount(deal.terms_at(rate), payment)}
    if limits.max_ltv is not None and deal.security:
        principals[Limit.LOAN_TO_VALUE] = deal.collateral_value * exact(limits.max_ltv) / 100
    held_by, most = min(principals.items(), key=lambda item: item[1])

    def too_much(amount: int) -> bool:
        try:
            return resolve(replace(request, amount=Decimal(amount)), deal.policy, deal.terms.start).terms.amount > most
        except InputError:  # smaller than its own fee, draws or balloon
            return False

    amount = bisect_left(range(int(most) + 1), True, key=too_much) - 1
    if amount > limits.max_amount:
        amount, held_by = int(limits.max_amount), Limit.AMOUNT
    if amount <= request.balloon:
        raise InputError("This payment is too small for any loan on these terms.", "payment")
    return WorkedBack(replace(request, amount=Decimal(amount)), held_by)


def _term(deal: Deal, rate: Decimal, payment: Decimal) -> WorkedBack:
    frequency = deal.terms.frequency
    months = solve_payments(deal.terms_at(rate), payment) * 12 / frequency.per_year
    return WorkedBack(replace(deal.request, term=frequency.month_step * ceil(months / frequency.month_step)))
