"""The product's limits."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from domain.loan.money import exact, rounded
from domain.loan.schedule import regular_payment
from services.desk.quoting.deal import Deal
from services.desk.views.schedule import length_words, months_to_last_payment
from services.language.numbers import NumberStyle
from services.language.words import label
from services.pricing.risk_limits import Reading


@dataclass(frozen=True)
class Check:
    name: str
    figure: str
    allowed: str
    breach: str = ""  # a sentence, where the limit is broken


def check_limits(deal: Deal, style: NumberStyle) -> list[Check]:
    limits, request, policy = deal.product.limits, deal.request, deal.policy
    checks: list[Check] = []

    def check(name: str, figure: str, allowed: str, holds: bool) -> None:
        breach = f"The {name.lower()} is {figure}; this product allows {allowed}."
        checks.append(Check(name, figure, allowed, "" if holds else breach))

    def money(amount: float | Decimal) -> str:
        return style.short(amount, policy.rules.decimals)

    grade = policy.grade_names[deal.grade]
    past_cut_off = deal.grade > policy.cut_off_place(deal.product)
    breach = f"Grade {grade} is past this product's cut-off, {limits.cut_off}." if past_cut_off else ""
    checks.append(Check("Grade", grade, f"{limits.cut_off} or better", breach))
    amounts = f"{money(limits.min_amount)} to {money(limits.max_amount)}"
    check(
        "Amount", money(request.amount), amounts, exact(limits.min_amount) <= request.amount <= exact(limits.max_amount)
    )
    terms = f"{limits.min_term} to {limits.max_term} months"
    months = months_to_last_payment(deal.terms, request.term)
    runs = length_words(deal.terms, deal.terms.periods()[0][deal.terms.payments - 1]).partition(" (")[0]
    check("Term", runs, terms, limits.min_term <= months <= limits.max_term)
    top_fee = rounded(request.amount * exact(limits.max_fee) / 100, policy.rules.decimals)
    check(
        "Upfront fee", money(deal.fee), f"up to {money(top_fee)} ({style.short(limits.max_fee)}%)", deal.fee <= top_fee
    )
    if limits.max_periodic_fee is not None and request.periodic_fee:
        yearly = request.periodic_fee * deal.terms.frequency.per_year
        allowed = f"up to {money(limits.max_periodic_fee)} a year"
        check("Running fee", f"{money(yearly)} a year", allowed, yearly <= exact(limits.max_periodic_fee))
    if request.rate_cap is not None:
        highest = max(deal.top_rate, 0)
        check(
            "Highest floating rate",
            style.rate(request.rate_cap),
            f"up to {style.percent(highest)}",
            request.rate_cap <= highest + 1e-9,
        )
    if limits.max_ltv is not None:
        allowed = f"up to {style.short(limits.max_ltv)}%"
        if deal.loan_to_value is None:
            checks.append(Check("Loan-to-value", "unsecured", allowed, "This product needs collateral."))
        else:
            check("Loan-to-value", style.percent(deal.loan_to_value), allowed, deal.loan_to_value <= limits.max_ltv)
    return checks


def risk_checks(deal: Deal, readings: Sequence[Reading], style: NumberStyle) -> list[Check]:
    """For the table of limits. A rate can cure these, so the verdict judges them."""
    limits, measure = deal.risk_limits, label(deal.policy.portfolio.measure)
    shown = [*readings, *filter(None, [limits.book_over])]
    checks = [
        Check(f"{label(item.name)} {measure}", style.percent(item.risk), f"up to {style.percent(item.limit)}")
        for item in shown
    ]
    if readings and deal.sector is None:
        checks.append(Check("Sector", "not given", f"taken as {limits.sector}"))
    return [*checks, Check("Portfolio risk", "not checked", "needs loss scenarios")] if limits.are_unchecked else checks


def affordability(deal: Deal, rate: Decimal, style: NumberStyle) -> list[Check]:
    """On a year of the regular payment; an interest-only time, and a balloon or bullet at the end, are left out."""
    request, limits, terms = deal.request, deal.product.limits, deal.terms_at(rate)
    if request.income is None:
        return []
    service = float(
        (regular_payment(terms) + deal.periodic_fee) * min(terms.frequency.per_year, terms.payments)
        + request.other_payments
    )
    share, checks = 100 * service / float(request.income), []
    if limits.min_debt_cover is not None and service:
        figure, allowed = f"{style.number(100 / share)} times", f"{style.short(limits.min_debt_cover)} or more"
        breach = f"Income covers debt payments {figure}; this product asks for {allowed}."
        checks.append(Check("Debt service cover", figure, allowed, breach * (100 / share < limits.min_debt_cover)))
    if limits.max_debt_to_income is not None:
        figure, allowed = style.percent(share), f"up to {style.short(limits.max_debt_to_income)}%"
        breach = f"Debt payments take {figure} of income; this product allows {allowed}."
        checks.append(Check("Debt to income", figure, allowed, breach * (share > limits.max_debt_to_income)))
    return checks
