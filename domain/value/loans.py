"""A batch of loans with every assumption that their value needs."""

from dataclasses import dataclass, fields, is_dataclass, replace
from enum import StrEnum
from typing import Any

import numpy as np

from domain.arrays import Array, Curves, PerLoan
from domain.loan.plan import Plan
from domain.value.collar import Collar


class PrepayModel(StrEnum):
    """What the yearly rate of partial prepayment is a share of."""

    STANDARD = "standard"  # partial prepayment is a share of the running balance
    INITIAL_BALANCE = "initial_balance"  # it is a share of the amount first lent


class FundingModel(StrEnum):
    """Which balance the bank pays its funding rate on."""

    MATCHED = "matched"  # funding follows the paying balance
    PHILLIPS = "phillips"  # funding has its own plan, and what a default loses stays funded


@dataclass(frozen=True)
class Guarantee:
    """A share of each loan that is lost only if its guarantor fails too."""

    share: PerLoan  # 0 where the guarantor is no better than the borrower
    default: Curves  # the guarantor's chance in each period, never above the borrower's
    lgd: Curves  # as it would be with no guarantee
    fee: PerLoan  # what it costs the bank a year, for each unit of the whole balance


@dataclass(frozen=True)
class Loans:
    """The valuation engine's whole input. Rates are fractions a year; chances, shares and taxes are fractions.

    `Curves` broadcast to (loans, periods) and `PerLoan` to (loans,). Costs and income are both positive. The loan's own
    rate is not here, so that one batch can be valued at many.
    """

    plan: Plan
    default: Curves  # chance in each period, given that the loan is open at its start
    prepay: Curves  # likewise, of repaying in full
    partial_prepay: PerLoan  # a year
    initial_balance: PerLoan  # True for PrepayModel.INITIAL_BALANCE
    phillips: PerLoan  # True for FundingModel.PHILLIPS
    lgd: Curves
    capital: Curves  # for each unit of balance
    funding_rate: PerLoan
    discount_rate: PerLoan
    hurdle: PerLoan
    tax: PerLoan
    revenue_tax: PerLoan
    upfront_fee: PerLoan  # money, once
    periodic_fee: PerLoan  # money a period
    servicing_cost: PerLoan  # money a period
    collection_cost: PerLoan  # money a default
    origination_cost: PerLoan  # money, once
    commission: PerLoan  # money, once
    ancillary: PerLoan  # money, once
    later_funding: Curves | None = None  # the funding rate of each period, where it is not the opening one throughout
    charges: Curves | None = None  # the bank's, in money, on top of the periodic fee
    prepayment_fee: Curves | None = None  # a share of what is repaid early
    conversion: float = 0.0  # the share of later draws that a default is taken to find drawn
    collar: Collar | None = None
    guarantee: Guarantee | None = None  # `lgd` and `capital` already allow for it

    @property
    def funding_rates(self) -> Curves:
        return self.funding_rate[:, None] if self.later_funding is None else self.later_funding

    @property
    def lgd_unguaranteed(self) -> Curves:
        return self.lgd if self.guarantee is None else self.guarantee.lgd

    def rates(self, rate: PerLoan) -> Curves:
        """The simple yearly rate that each period is expected to earn."""
        rates = self.plan.rates(rate)
        return rates if self.collar is None else rates + self.collar.value(self.plan.nominal_rates(rate))

    def only(self, rows: Array) -> "Loans":
        """These loans of the batch. They must include its longest, so that every curve keeps its width."""
        count = len(self.plan.amount)

        def cut(part: Any) -> Any:
            if is_dataclass(part) and not isinstance(part, type):
                return replace(part, **{field.name: cut(getattr(part, field.name)) for field in fields(part)})
            return part[rows] if isinstance(part, np.ndarray) and part.shape[:1] == (count,) else part

        return cut(self)
