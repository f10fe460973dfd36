"""The guarantees on a tape, and their fees."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from domain.arrays import PerLoan
from domain.errors import InputError
from domain.loan.payments import to_minor_unit
from services.policy.parts import Guarantee
from services.pricing.assumptions import UNRATED, Guaranteed
from services.pricing.grades import guarantor_of
from services.tapes.rows import Rows, usual_parts


class Cover(NamedTuple):
    """The upfront fees are money."""

    guaranteed: Guaranteed | None = None
    customer_pays: PerLoan | float = 0.0
    bank_pays: PerLoan | float = 0.0


def read_guarantees(rows: Rows, amount: PerLoan) -> Cover:
    """A share of 0 waives the product's usual guarantee."""
    table, policy = rows.table, rows.policy
    usual = {product.name: parts[0] for product in policy.products if (parts := usual_parts(product, Guarantee))}
    if "guarantor" in table and "guarantee" not in table and not usual:
        table.note("The guarantors were not counted: no column gives the guarantee, the percent that each covers.")
    if "guarantee" not in table and not usual:
        return Cover()
    share = rows.number(
        "guarantee", rows.usual(lambda p: float(usual[p.name].share) if p.name in usual else np.nan, np.nan)
    )
    names = table.texts("guarantor")
    table.flag(np.isnan(share) & (names != ""), "guarantee", "is needed where there is a guarantor")
    share = np.nan_to_num(share) / 100
    names = np.where(names == "", rows.usual(lambda p: usual[p.name].guarantor if p.name in usual else "", ""), names)
    table.flag((share > 0) & (names == ""), "guarantor", "is needed where there is a guarantee")
    codes, distinct = pd.factorize(np.where(share > 0, names, ""))
    grades, fees, causes = (
        np.full(len(distinct), UNRATED),
        np.zeros((3, len(distinct))),
        np.full(len(distinct), "", object),
    )
    for place, name in enumerate(distinct):
        try:
            grades[place], kind = guarantor_of(policy, name) if name else (UNRATED, None)
        except InputError as error:
            causes[place] = str(error)
            continue
        if kind:
            fees[:, place] = kind.upfront_fee, kind.yearly_fee, kind.fee_payer == "bank"
    table.flag((causes != "")[codes], "guarantor", causes[codes])
    upfront, yearly, by_bank = fees[:, codes]
    fee = to_minor_unit(amount * share * upfront / 100, policy.rules.decimals)
    return Cover(Guaranteed(share, grades[codes], yearly / 100), fee * (1 - by_bank), fee * by_bank)
