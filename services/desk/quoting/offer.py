"""A deal at a rate, as the customer is offered it, and beside another bank's offer. Rates are percent."""

from dataclasses import replace
from decimal import Decimal
from math import floor, isfinite

from domain.errors import InputError
from domain.loan.fees import Costs, FeeTreatment, advance, with_fees
from domain.loan.money import exact, rounded
from domain.loan.schedule import Schedule, build_schedule, payment_from, regular_payment
from domain.loan.settlement import fee_share, settle
from domain.loan.terms import MAX_RATE, Terms
from services.desk.quoting.deal import Deal
from services.desk.quoting.quote import Cover, Floating, LaterRate, Offer, RivalOffer, Saving
from services.policy.parts import Rival, Settle
from services.policy.structuring import conditions_of, only, sum_of

_RATE_RISE = 2  # points


def _percent(fraction: Decimal) -> Decimal:
    return (100 * fraction).normalize() + 0


def offer_at(deal: Deal, rate: Decimal) -> Offer:
    """`rate` is the one that the deal is priced on."""
    costs, parts, backing = deal.costs_at(rate), deal.request.parts, deal.backing
    terms, schedule, settling = costs.terms, costs.schedule, only(parts, Settle)
    floating, later = _rates(deal, costs)
    has_main = deal.request.collateral is not None
    return Offer(
        product=deal.product.name,
        rate=rate if deal.solving == 1 else _percent(terms.rate),
        apr=100 * costs.apr(deal.policy.rules.apr_rule),
        terms=terms,
        schedule=schedule,
        fee=deal.fee,
        fee_treatment=deal.fee_treatment,
        periodic_fee=deal.periodic_fee,
        advance=deal.advance,
        collateral=deal.security[0][0].name if has_main else None,
        early_repayment=deal.product.usual.early_repayment,
        line=deal.line,
        floating=floating,
        charges=deal.charges,
        later_rates=later,
        further_collateral=tuple((kind.name, value) for kind, value in deal.security[has_main:]),
        guarantee=None if backing is None else Cover(backing.share, backing.kind.name if backing.kind else ""),
        prepayment_fees=deal.prepayment_fees,
        settlement=None if settling is None else settle(terms, schedule.rows, settling.day, deal.prepayment_fees),
        saving=saving_of(terms, schedule, deal.prepayment_fees),
        conditions=conditions_of(parts),
    )


def _rates(deal: Deal, costs: Costs) -> tuple[Floating | None, tuple[LaterRate, ...]]:
    """The opening rate's index and each later rate, with the payments if the index rises."""
    terms, index, cap = costs.terms, deal.index, deal.request.rate_cap
    changes = sorted(terms.structure.rate_changes)
    rates = {1: terms.rate} | {change.number: change.rate + terms.rate * change.is_relative for change in changes}
    floats = {1: deal.is_floating} | {c.number: c.floats or (c.is_relative and deal.is_floating) for c in changes}
    found: dict[int, Floating] = {}
    if index is not None:
        most = Decimal(MAX_RATE) if cap is None else cap / 100
        raised = {
            n: min(rate + Decimal(_RATE_RISE) / 100, max(most, rate)) if floats[n] else rate
            for n, rate in rates.items()
        }
        dearer = tuple(change._replace(rate=raised[change.number], is_relative=False) for change in changes)
        after = replace(terms, rate=raised[1], structure=replace(terms.structure, rate_changes=dearer))
        for number in filter(floats.get, rates):
            payment = regular_payment(after) if number == 1 else payment_from(after, number)
            paid = Decimal(0) if payment is None else payment + costs.with_each  # 0: it is repaid by then
            found[number] = Floating(index.name, exact(index.rate), index.reset, _percent(raised[number]), paid)
    later = (LaterRate(number, _percent(rate), found.get(number)) for number, rate in rates.items() if number > 1)
    return found.get(1), tuple(later)


def saving_of(terms: Terms, schedule: Schedule, fees: tuple[Decimal, ...]) -> Saving | None:
    """None for a loan with no extra payment."""
    if not terms.structure.extras:
        return None
    without = build_schedule(replace(terms, structure=replace(terms.structure, extras=())))
    fee = sum(
        (
            rounded(row.extra * fee_share(fees, terms.start, row.date), terms.decimals)
            for row in schedule.rows
            if row.extra
        ),
        Decimal(0),
    )
    return Saving(without.total_interest - schedule.total_interest, len(without.rows) - len(schedule.rows), fee)


def rival_offer(deal: Deal) -> RivalOffer | None:
    """Their rate holds throughout, and their fee is paid at signing. Third parties charge the same to both."""
    if (rival := only(deal.request.parts, Rival)) is None:
        return None
    if not 0 <= rival.rate <= 100 * MAX_RATE:
        raise InputError(f"Their rate must be from 0% to {MAX_RATE:.0%}.", rival.kind)
    terms, lent = deal.terms, deal.request.amount - (deal.line.undrawn if deal.line else 0)
    fee = sum_of(rival.fee, rival.is_percent, deal.request.amount, terms.decimals, rival.kind)
    charges = with_fees(
        fee, FeeTreatment.PAID, Decimal(0), [charge for charge in deal.charges if charge.is_third_party]
    )
    try:
        sums = advance(lent, charges, terms.structure.drawn_later)
        structure = replace(terms.structure, rate_changes=(), flat=False)
        theirs = replace(terms, amount=sums.principal, rate=rival.rate / 100, structure=structure)
        costs = Costs(theirs, build_schedule(theirs), charges, sums)
        apr = 100 * costs.apr(deal.policy.rules.apr_rule)
    except InputError as error:
        raise InputError(str(error), rival.kind) from None
    level = deal.rate_at_apr(apr)
    # The allowance is for the rounding of their payments, so that the same terms match at the same rate.
    matching = Decimal(floor(100 * level + 0.05)) / 100 if isfinite(level) else None
    return RivalOffer(rival.rate, fee, apr, costs.total_cost, matching)
