"""How a product's rate is chosen above its floor."""

from typing import Literal, Self

from pydantic import model_validator

from domain.demand.curves import Demand
from services.policy.base import Money, Name, Part, Rate, require, require_moderate, setting

Source = Literal[
    "asked",
    "amount",
    "term",
    "grade",
    "pd",
    "expected_loss",
    "sector",
    "product",
    "ltv",
    "ltv_fraction",
    "term_years",
    "amount_thousands",
    "amount_millions",
]


class Pricing(Part):
    takeup: Literal["none", "linear", "exponential", "logit", "fitted"] = setting(
        "Take-up curve",
        "none",
        "The chance that an offer is accepted. With none, the rate is the floor plus the margin.",
    )
    a: float = setting(
        "Its a", 1, "Linear: (a - b r) / a. Logit: 1 / (1 + exp(b r - a)). The rate r is a fraction.", ge=-1e6, le=1e6
    )
    b: float = setting("Its b", 1, "Exponential: exp(-b r).", gt=0, le=1e6)
    target_margin: Rate = setting("Margin without a curve", 0, "Points over the floor.")
    max_margin: Rate | None = setting("Most over the floor", None, "Points. A flat curve would otherwise ask the cap.")
    loan_worth: Money = setting(
        "Worth of one more loan",
        0,
        "Profit that the bank will give up to win a loan. Adopting a rate card sets it. No rate goes under its floor.",
    )
    lending_worth: Rate = setting("And of more lent", 0, "The same, as a share of the amount.")
    adverse_selection: float = setting(
        "Adverse selection", 0, "Rise in the log-odds of default for each point over the floor. 0 is off.", ge=0, le=2
    )

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        require(self.takeup != "linear" or self.a >= 1e-6, "a linear take-up curve needs an a above 0")
        return self


class Feature(Part):
    """Coded so that 0 is the average offer, which is what a missing or unseen value counts as."""

    name: str = setting("Name")
    source: Source = setting("Comes from", "asked")
    categories: tuple[str, ...] = setting("Categories", ())
    low: float = setting("Least seen", 0)
    high: float = setting("Most seen", 0)
    forms: tuple[Literal["plain", "log", "inverse", "root"], ...] = setting("Forms of a number", ())
    centres: tuple[float, ...] = setting("Mean of each column", ())  # a category after the first, or a form
    scales: tuple[float, ...] = setting("Scale of each column", ())

    @model_validator(mode="after")
    def _columns_agree(self) -> Self:
        width = len(self.categories[1:] or self.forms)
        require(len(self.centres) == len(self.scales) == width and 0 not in self.scales, "its columns do not agree")
        require("root" not in self.forms or self.low >= 0, "a root needs values of 0 or more")
        require(set(self.forms) <= {"plain", "root"} or self.low > 0, "a logarithm or an inverse needs values above 0")
        return self


class FittedTakeUp(Part):
    """A take-up model fitted to past offers, with the coding of its features. The range of rates is in percent."""

    name: Name = setting("Name")
    features: tuple[Feature, ...] = setting("Features")
    demand: Demand = setting("Weights")
    lowest_rate: Rate = setting("Lowest rate in its data", 0)
    highest_rate: Rate = setting("Highest rate in its data")

    @model_validator(mode="after")
    def _weights_fit_features(self) -> Self:
        require(
            len(self.demand.level) == 1 + sum(len(item.centres) for item in self.features), "its weights do not fit"
        )
        require_moderate(self.model_dump())
        return self
