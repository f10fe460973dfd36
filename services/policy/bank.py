"""The bank's own settings: who it is, what money costs it, and the rules it quotes under."""

import re
from base64 import b64decode
from decimal import Decimal
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import field_validator, model_validator

from domain.errors import InputError
from domain.loan.apr import AprRule
from domain.loan.money import exact
from domain.value.funding import FundingCurve
from services.policy.base import (
    BelowAll,
    LevelName,
    MarketRate,
    Money,
    Months,
    Name,
    Part,
    Rate,
    Share,
    Text,
    find,
    is_rising,
    require,
    require_unique,
    setting,
)


class Letterhead(Part):
    """What the bank prints on its sheets, and on what paper."""

    bank: Name = setting("Bank")
    address: Text = setting("Address", "")
    terms: Text = setting("Terms on the sheet", "")
    paper: Literal["A4", "Letter"] = setting("Paper", "A4")
    logo: Annotated[str, "picture"] = setting("Logo", "", "A PNG, in base64.", max_length=400_000)

    @model_validator(mode="after")
    def _logo_is_a_picture(self) -> Self:
        if self.logo:
            is_png = b64decode(self.logo, validate=True).startswith(b"\x89PNG\r\n\x1a\n")
            require(
                is_png and all(0 < side <= 2000 for side in self.logo_size),
                "the logo must be a PNG of at most 2,000 pixels a side",
            )
        return self

    @property
    def logo_size(self) -> tuple[int, int]:
        """Width and height in pixels; (0, 0) without a logo."""
        head = b64decode(self.logo[:32])
        return int.from_bytes(head[16:20]), int.from_bytes(head[20:24])


class ApprovalLevel(Part):
    name: Name = setting("Approver")
    up_to: Rate | None = setting("Points under the floor", None, "The most that this level may approve. Empty: any.")


class Approver(Part):
    """Someone who approves exceptions by a signed code."""

    name: Name = setting("Name")
    level: LevelName | None = setting("Level", None, "One of the approval levels. Empty: the highest.")
    key: Name = setting("Public key", meaning="From the approver's own RateDesk: Saved quotes, Approver, My key.")

    @field_validator("key")
    @classmethod
    def _is_a_key(cls, typed: str) -> str:
        digits = "".join(typed.lower().split())
        require(bool(re.fullmatch("[0-9a-f]{64}", digits)), "a public key has 64 digits and letters from a to f")
        return digits


class Rules(Part):
    """The currency and the law that every product is quoted under. The cap is in percent, the tick in points."""

    currency: Name = setting("Currency", max_length=8)
    decimals: Literal[0, 2, 3] = setting("Decimals of the currency", 2)
    apr_rule: AprRule = setting("APR rule", AprRule.US)
    apr_label: Name = setting("APR is called", "APR", max_length=16)
    legal_cap: Rate = setting("Legal cap")
    cap_applies_to: Literal["rate", "apr"] = setting("The cap applies to", "rate")
    tick: float = setting("Rates go in steps of, points", 0.05, ge=0.001, le=5)
    quote_days: int = setting("A quote holds for, days", 30, ge=1, le=366)

    def nearest_tick(self, rate: float) -> Decimal:
        """The nearest rate that can be quoted, not below 0. Both are in percent."""
        return max(round(rate / self.tick), 0) * exact(self.tick)


class CurvePoint(Part):
    years: float = setting("Years", gt=0, le=100)
    rate: MarketRate = setting("Zero rate")
    liquidity_premium: Share = setting("Liquidity premium", 0, "For a loan with this average life.")


class Index(Part):
    """A published rate that a loan can float on."""

    name: Name = setting("Name")
    rate: MarketRate = setting("Its rate today")
    reset: Months = setting("It resets every", 3)


class Funding(Part):
    """What money costs the bank, and the indices that loans float on. Rates are percent."""

    curve: tuple[CurvePoint, ...] = setting("Funding curve", min_length=1)
    index: Name | None = setting(
        "Main index", None, "What a floating loan follows, unless it names another. Empty: there is none."
    )
    index_rate: MarketRate = setting("The main index today", 0)
    reset: Months = setting("It resets every", 3)
    other_indices: tuple[Index, ...] = setting(
        "Other indices", (), "Officers can choose these, and a product can have one as its usual."
    )
    volatility: float = setting(
        "Volatility of an index, points a year",
        0,
        "For valuing a floating rate's floor and cap. 0 gives them no value.",
        ge=0,
        le=20,
    )

    @property
    def indices(self) -> list[Index]:
        first = [] if self.index is None else [Index(name=self.index, rate=self.index_rate, reset=self.reset)]
        return [*first, *self.other_indices]

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        require_unique((index.name for index in self.indices), "indices")
        require(is_rising(point.years for point in self.curve), "the curve's years must rise")
        return self

    def index_named(self, name: str | None, field: str = "index") -> Index:
        """None is the first. An InputError is laid to `field`."""
        if not (indices := self.indices):
            raise InputError("This policy has no index, so it offers fixed rates only.", field)
        try:
            return find(indices, name, "index") if name else indices[0]
        except InputError as error:
            raise InputError(str(error), field) from None

    def as_curve(self) -> FundingCurve:
        years, rates, premiums = np.array([(p.years, p.rate, p.liquidity_premium) for p in self.curve]).T
        return FundingCurve(years, rates / 100, premiums / 100)


class Returns(Part):
    hurdle: Rate = setting("Hurdle", meaning="The return on capital, after tax, that a loan must earn.")
    discount_rate: Rate | None = setting("Discount rate", None, "Empty: the hurdle.")
    tax: BelowAll = setting("Tax on profit", 0)
    revenue_tax: BelowAll = setting("Tax on interest and fees", 0)
    deposit_margin: Share = setting(
        "Margin on deposits", 0, "What the bank earns a year on deposits that a borrower brings."
    )


BASEL_FLOORS = {"pd_floor": 0.05, "lgd_floors": True, "output_floor": 72.5}  # CRE32 and RBC20, for a new policy


class Capital(Part):
    """How much capital a loan is charged for. Ratios and buffers are in percent."""

    method: Literal["flat", "standardised", "irb", "economic"] = setting("Method")
    flat_ratio: Share = setting("Flat ratio", 10.5, "Capital as a share of the balance, for the flat method.")
    minimum: Share = setting("Minimum ratio", 8)
    conservation_buffer: Share = setting("Conservation buffer", 2.5)
    countercyclical_buffer: Share = setting("Countercyclical buffer", 0, le=2.5)
    leverage_floor: Share | None = setting("Leverage floor", None, "The least capital, as a share of exposure.")
    pd_floor: BelowAll = setting(
        "PD floor", 0, "The least PD in an IRB risk weight, doubled for revolving retail. Basel's is 0.05%.", le=10
    )
    lgd_floors: bool = setting("Basel's LGD floors", False, "In IRB risk weights, by asset class and collateral.")
    output_floor: Share = setting(
        "Output floor", 0, "The least IRB risk weight, as a share of the standardised one. Basel's is 72.5%."
    )
    held: Money | None = setting("The bank's capital", None, "With the next, the internal sheet shows a loan's effect.")
    weighted_assets: Money | None = setting("Its risk-weighted assets", None, gt=0)

    @property
    def ratio(self) -> float | None:
        return None if self.held is None or self.weighted_assets is None else 100 * self.held / self.weighted_assets

    @property
    def target_ratio(self) -> float:
        return self.minimum + self.conservation_buffer + self.countercyclical_buffer
