"""What a tape's loans draw, and what fees and their products' standard charges add to them. All is money."""

from typing import NamedTuple

import numpy as np

from domain.arrays import PerLoan
from domain.loan.fees import Due, FeeTreatment
from domain.loan.payments import to_minor_unit
from services.policy.parts import Charge
from services.tapes.rows import Rows, usual_parts


class Lines(NamedTuple):
    """0 for a loan that is no credit line."""

    is_line: PerLoan
    undrawn: PerLoan
    conversion: PerLoan  # a fraction
    fee: PerLoan  # with each payment


class Charges(NamedTuple):
    """Each of the last three has a row for each `Due`, in its order."""

    financed: PerLoan
    income: PerLoan  # the bank's
    paid: PerLoan  # by the customer
    in_apr: PerLoan


def read_lines(rows: Rows, amount: PerLoan, per_year: PerLoan) -> Lines:
    """`amount` is the limit."""
    table, decimals = rows.table, rows.policy.rules.decimals
    may_be = rows.usual(lambda product: product.line is not None)
    if not may_be.any():
        if "drawn" in table or "commitment_fee" in table:
            table.note("No row's product is a credit line, so no drawn share or commitment fee was counted.")
        return Lines(may_be, *np.zeros((3, len(table))))
    is_line = may_be & (~rows.stands_alone | ~np.isnan(table.numbers("drawn")))
    share = rows.number("drawn", rows.usual(lambda p: p.line.drawn if p.line else 100, 100))
    rate = rows.number("commitment_fee", rows.usual(lambda p: p.line.commitment_fee if p.line else 0, 0))
    table.flag(~may_be & (share != 100), "drawn", "is only for a product that is a credit line")
    table.flag(~may_be & (rate != 0), "commitment_fee", "is only for a product that is a credit line")
    drawn = np.where(is_line, to_minor_unit(amount * share / 100, decimals), amount)
    table.flag(drawn == 0, "drawn", "must be above 0")
    undrawn = np.maximum(amount - drawn, 0).round(decimals)
    conversion = rows.usual(lambda product: product.line.conversion / 100 if product.line else 0) * is_line
    return Lines(is_line, undrawn, conversion, to_minor_unit(undrawn * rate / 100 / per_year, decimals))


def read_charges(rows: Rows, amount: PerLoan, fee: PerLoan) -> Charges:
    """The product's standard charges. The upfront `fee` counts only in what is financed."""
    decimals, treatments = rows.policy.rules.decimals, list(FeeTreatment)
    usual = rows.usual(lambda product: treatments.index(product.usual.fee_treatment), 0)
    is_financed = rows.choice("fee_treatment", treatments, usual) == treatments.index(FeeTreatment.FINANCED)
    financed = np.where(is_financed, to_minor_unit(fee, decimals), 0)
    income, paid, in_apr = np.zeros((3, len(Due), len(amount)))
    for place, product in enumerate(rows.policy.products):
        for charge in usual_parts(product, Charge):
            its, due = np.flatnonzero((rows.product == place) & ~rows.stands_alone), list(Due).index(charge.due)
            money = to_minor_unit(float(charge.size) * np.where(charge.is_percent, amount[its] / 100, 1), decimals)
            financed[its] += money * (charge.treatment is FeeTreatment.FINANCED)
            income[due, its] += money * (not charge.is_third_party)
            paid[due, its] += money
            in_apr[due, its] += money * charge.in_apr
    if np.any(financed[amount > 0] > 0):
        rows.table.note("Fees and charges that are financed were added to the amount, as at the desk.")
    return Charges(financed, income, paid, in_apr)
