"""Makes the quote."""

import secrets
from collections.abc import Iterator
from dataclasses import fields
from datetime import date, timedelta
from decimal import Decimal

import numpy as np

from domain.arrays import Array, ratio
from domain.errors import InputError
from domain.loan.money import exact
from domain.value.returns import expected_yield, irr, one_year_raroc, rate_parts
from services.desk.quoting.contract import schedule_warnings
from services.desk.quoting.deal import Deal
from services.desk.quoting.offer import offer_at, rival_offer
from services.desk.quoting.quote import (
    Decision,
    Exposure,
    LimitRow,
    PolicyStamp,
    Profit,
    Quote,
    Range,
    RiskRow,
)
from services.desk.quoting.recommend import recommend
from services.desk.quoting.request import Request
from services.desk.quoting.resolve import resolve
from services.desk.quoting.response import response
from services.desk.quoting.verdict import verdict
from services.policy.model import Policy
from services.pricing.assumptions import UNRATED, risk_weight, substitute
from services.pricing.choice import Advice
from services.pricing.leftovers import synthetic_in_use
from services.pricing.product_limits import lapse
from services.pricing.reasons import (
    FeeTakenAsSum,
    GuaranteeNotPriced,
    NoIncome,
    OpeningTooShort,
    OwedBesides,
    Reason,
    RestsOnOtherIncome,
    SectorAssumed,
    SyntheticModels,
    UnlikelyStart,
)

_REFERENCE_SIGNS = "23456789ABCDEFGHJKMNPQRSTVWXYZ"  # none that is misread as another


def new_reference(today: date) -> str:
    """The day and ten random signs: two of 100,000 quotes on one day match less than once in 100,000 days."""
    signs = "".join(secrets.choice(_REFERENCE_SIGNS) for _ in range(10))
    return f"{today:%y%m%d}-{signs[:5]}-{signs[5:]}"


def make_quote(request: Request, policy: Policy, today: date, reference: str = "") -> Quote:
    """Prices the request as of `today`. Bad input raises InputError, whose `field` is the request's."""
    deal = resolve(request, policy, today)
    request, advice = deal.request, recommend(deal)
    rate = deal.asked_rate if deal.asked_rate is not None else _rate_to_show(deal, advice)
    offer = offer_at(deal, rate)
    profit = _profit(deal, np.array([float(rate) / 100]))
    decision, reasons, approval_level = verdict(deal, advice, rate, offer, profit)
    if decision is Decision.REFER and request.approver and not request.exception_reason.strip():
        raise InputError("An approved exception needs its reason.", "exception_reason")
    if decision is Decision.REFER and request.approver and policy.approvers:
        raise InputError("This policy lists its approvers, so their signed code is needed.", "approver")
    is_barred = not all(check.holds for check in deal.checks)
    rates = np.array([float(rate)])
    loans, break_even = deal.applicant.valuer_at(rates).loans, _percent(deal.applicant.valuer.break_even_rate())
    alone = deal.applicant.alone
    own_floor = alone.floor_rate if np.isfinite(alone.floor_rate) else None
    own_break_even = break_even if alone is deal.applicant else _percent(alone.valuer.break_even_rate())
    cautions = list(_cautions(deal, rate))
    if decision is not Decision.DECLINE and deal.floor_rate <= float(rate) < alone.floor_rate:
        loses_money = own_break_even is not None and float(rate) < own_break_even
        cautions.insert(0, RestsOnOtherIncome(rate, own_floor, own_break_even if loses_money else None))
    if decision is not Decision.DECLINE:
        cautions += deal.applicant.long_odds
    exposed = deal.plan.exposure(deal.plan.opening[:, None], loans.conversion)[0, 0]
    return Quote(
        reference=reference or new_reference(today),
        issued=today,
        expires=today + timedelta(days=policy.rules.quote_days),
        request=request,
        policy=PolicyStamp(
            policy.name,
            policy.fingerprint,
            policy.is_sample,
            policy.letterhead,
            policy.rules,
            lapse(policy, today),
            policy.version,
        ),
        decision=decision,
        reasons=tuple(reasons),
        warnings=(*schedule_warnings(offer.schedule, offer.terms), *_start_warnings(offer.terms.start, today)),
        offer=offer,
        rates=Range(
            break_even=break_even,
            floor=deal.floor_rate if np.isfinite(deal.floor_rate) else None,
            recommended=None if is_barred else advice.rate,
            lowest=deal.rate_limits.lowest,
            from_payment=deal.solving,
            highest=max(deal.top_rate, 0),
            basis=advice.basis,
            own_floor=own_floor,
            own_break_even=own_break_even,
            ceiling=deal.margin_ceiling if deal.margin_ceiling < deal.top_rate else None,
        ),
        profit=profit,
        response=response(deal, rate, advice.rate, break_even),
        exposure=Exposure(
            grade=policy.grade_names[deal.grade],
            pd=float(deal.applicant.pd_at(rates)[0]),
            lgd=100 * float(loans.lgd[0, 0] / deal.borrowers.exposure),
            capital=100 * float(loans.capital[0, 0] * exposed) / float(deal.committed),
            loan_to_value=deal.loan_to_value,
            sector=deal.sector,
            bank_ratio=_bank_ratio(deal),
        ),
        limits=(*deal.checks, *deal.affordability(rate), *[NoIncome()] * deal.lacks_income, *_risk_rows(deal, rate)),
        rating=deal.rating,
        scale=tuple((grade.name, grade.pd) for grade in policy.scale),
        cut_off=deal.product.limits.cut_off,
        approval_level=approval_level,
        is_unlawful=deal.asked_rate is not None and deal.rate_limits.is_unlawful(max(offer.rates_borne), offer.apr),
        rival=rival_offer(deal),
        approvers=policy.approvers if decision is Decision.REFER else (),
        cautions=tuple(cautions),
    )


def _risk_rows(deal: Deal, rate: Decimal) -> list[LimitRow]:
    limits, measure = deal.risk_limits, deal.policy.portfolio.measure
    readings = limits.readings(float(rate))
    rows: list[LimitRow] = [RiskRow(measure, reading) for reading in (*readings, *filter(None, [limits.book_over]))]
    if besides := deal.request.existing + deal.request.in_deal:
        rows.append(OwedBesides(besides, any(reading.name != "standalone" for reading in readings)))
    if readings and deal.sector is None:
        rows.append(SectorAssumed(limits.sector))
    return [*rows, RiskRow(measure, None)] if limits.are_unchecked else rows


def _cautions(deal: Deal, rate: Decimal) -> Iterator[Reason]:
    if deal.solving > 1:
        floats = any(change.floats and change.number == deal.solving for change in deal.terms.structure.rate_changes)
        index = (deal.index.name, exact(deal.index.rate)) if floats and deal.index else ("", Decimal(0))
        taken = None if deal.request.names_rate else 100 * deal.terms.rate
        yield OpeningTooShort(deal.solving, deal.floor_rate if np.isfinite(deal.floor_rate) else None, *index, taken)
    if deal.backing and not substitute(deal.policy, deal.borrowers)[0].any():
        yield GuaranteeNotPriced(is_unrated=deal.backing.grade == UNRATED)
    if deal.sector is None and deal.risk_limits.readings(float(rate)) and len(deal.policy.sectors) > 1:
        yield SectorAssumed(deal.risk_limits.sector)
    if synthetic := synthetic_in_use(deal.policy, deal.product, is_rated=deal.rating is not None):
        yield SyntheticModels(tuple(model.kind.value for model in synthetic))
    if (fee := deal.request.fee) and fee.could_be_share:
        yield FeeTakenAsSum(fee.size, deal.policy.rules.currency)


def _start_warnings(start: date, today: date) -> list[Reason]:
    return [] if 0 <= (start - today).days <= 366 else [UnlikelyStart(start, has_passed=start < today)]


def _bank_ratio(deal: Deal) -> tuple[float, float] | None:
    policy, plan, capital, loans = deal.policy, deal.plan, deal.policy.capital, deal.applicant.valuer.loans
    if capital.held is None or capital.weighted_assets is None:
        return None
    exposed = plan.exposure(policy.funding.as_curve().reference_balances(plan), loans.conversion)
    share, guarantor = substitute(policy, deal.borrowers)
    lgd = loans.lgd_unguaranteed / deal.borrowers.exposure
    weights = [risk_weight(policy, deal.product, plan, who, exposed, lgd)[0, 0] for who in (deal.borrowers, guarantor)]
    added = float(np.dot(weights, [1 - share[0], share[0]]) * deal.borrowers.exposure * exposed[0, 0])
    return 100 * capital.held / capital.weighted_assets, 100 * capital.held / (capital.weighted_assets + added)


def _rate_to_show(deal: Deal, advice: Advice) -> Decimal:
    return (
        advice.rate
        if advice.rate is not None
        else max(exact(round(max(deal.top_rate, 0), 2)), 100 * deal.terms.rate_range[0])
    )


def _percent(fraction: Array) -> float | None:
    return 100 * float(fraction[0]) if np.isfinite(fraction[0]) else None


def _profit(deal: Deal, rate: Array) -> Profit:
    valuer = deal.applicant.valuer_at(100 * rate)
    lines = valuer.lines(rate)
    parts = rate_parts(lines, valuer.loans.tax)
    shares = {field.name: 100 * float(getattr(parts, field.name)[0]) for field in fields(parts)}
    if other_income := 100 * float(ratio(lines.ancillary, lines.earning_years, 0.0)[0]):
        shares |= {"fees": shares["fees"] + other_income, "ancillary": -other_income}
    return Profit(
        clv=float(lines.clv[0]),
        raroc=_percent(lines.raroc),
        raroc_alone=_percent(ratio(lines.net_income - (1 - valuer.loans.tax) * lines.ancillary, lines.capital_years)),
        hurdle=deal.policy.returns.hurdle,
        lines={field.name: float(getattr(lines, field.name)[0]) for field in fields(lines)},
        rate_parts=shares,
        one_year_raroc=_percent(one_year_raroc(valuer.loans, rate)),
        irr=_percent(irr(valuer, rate)),
        expected_yield=_percent(expected_yield(valuer, rate)),
        expected_balances=tuple(valuer.runoff.schedule(rate).balance[0].round(3).tolist()),
    )
