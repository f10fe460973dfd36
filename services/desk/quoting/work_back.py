"""From the payment that the customer names to the amount, term or rate that gives it."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from decimal import Decimal
from math import ceil
from typing import Literal

from domain.errors import InputError
from domain.loan.schedule import regular_payment
from domain.loan.solve import solve_amount, solve_payments, solve_rate
from domain.loan.terms import check_money
from services.desk.quoting.deal import Deal
from services.desk.quoting.recommend import recommend
from services.desk.quoting.request import Request
from services.desk.quoting.resolve import resolve
from services.policy.model import Policy

Unknown = Literal["amount", "term", "rate"]
_MOST_ROUNDS = 12


def work_back(request: Request, policy: Policy, today: date, payment: Decimal, unknown: Unknown) -> Request:
    """`payment` includes any running fee. With no rate typed, the recommended rate moves with the answer."""
    check_money(payment, policy.rules.decimals, "payment")
    deal = resolve(request, policy, today)
    if payment <= request.periodic_fee:
        raise InputError("The payment must be more than the running fee.", "payment")
    if deal.line is not None and unknown != "rate":
        raise InputError("A credit line's payment depends on what is drawn, so it fixes no limit or term.", "payment")
    payment -= deal.periodic_fee
    if unknown == "rate":
        return replace(request, spread=None, rate=100 * solve_rate(deal.terms, payment))
    solve: Callable[[Deal, Decimal, Decimal], Request] = _amount if unknown == "amount" else _term
    # Each answer has its own recommended rate, so go round until one repeats, and keep the best that fits.
    tried: dict[Request, bool] = {}
    rate = _rate(deal)
    while len(tried) < _MOST_ROUNDS and (request := solve(deal, rate, payment)) not in tried:
        deal = resolve(request, policy, today)
        rate = _rate(deal)
        tried[request] = regular_payment(deal.terms_at(rate)) <= payment
    fitting = [answer for answer, fits in tried.items() if fits]
    if not fitting:
        raise InputError("The recommended rate does not settle for this payment. Type a rate first.", "payment")
    return max(fitting, key=lambda answer: (answer.amount, -answer.term))


def _rate(deal: Deal) -> Decimal:
    rate = deal.asked_rate if deal.asked_rate is not None else recommend(deal).rate
    if rate is None:
        raise InputError("No rate can be recommended for that loan. Type a rate, or another payment.", "payment")
    return rate


def _amount(deal: Deal, rate: Decimal, payment: Decimal) -> Request:
    """In whole units of the currency, leaving room for a financed fee."""
    request, most = deal.request, solve_amount(deal.terms_at(rate), payment)

    def too_much(amount: int) -> bool:
        try:
            return resolve(replace(request, amount=Decimal(amount)), deal.policy, deal.terms.start).terms.amount > most
        except InputError:  # smaller than its own fee or balloon
            return False

    amount = bisect_left(range(int(most) + 1), True, key=too_much) - 1
    if amount <= request.balloon:
        raise InputError("This payment is too small for any loan on these terms.", "payment")
    return replace(request, amount=Decimal(amount))


def _term(deal: Deal, rate: Decimal, payment: Decimal) -> Request:
    frequency = deal.terms.frequency
    months = solve_payments(deal.terms_at(rate), payment) * 12 / frequency.per_year
    return replace(deal.request, term=frequency.month_step * ceil(months / frequency.month_step))
