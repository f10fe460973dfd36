"""Products and the collateral that can secure them."""

from typing import Annotated, Literal, Self

from pydantic import StringConstraints, model_validator

from domain.loan.dates import DayCount, Frequency
from domain.loan.fees import Due, FeeTreatment
from domain.loan.money import Rounding, exact
from domain.loan.terms import Repayment
from domain.value.capital import AssetClass, CollateralClass
from domain.value.loans import FundingModel, PrepayModel
from services.policy.base import (
    BelowAll,
    CollateralName,
    GradeName,
    IndexName,
    Money,
    Months,
    Name,
    Part,
    Rate,
    Share,
    Text,
    fitted,
    require,
    require_unique,
    setting,
)
from services.policy.demand import Feature, FittedTakeUp, Pricing
from services.policy.part_text import EXAMPLES, read_part
from services.policy.parts import NOT_ON_A_LINE, REPEATABLE, TITLES, Charge, Kind, LoanPart
from services.policy.portfolio import RiskLimit
from services.policy.rating import Curve, Scorecard

_OF_ONE_CUSTOMER = (Kind.SECURITY, Kind.DRAW, Kind.EXTRA, Kind.SETTLE, Kind.RIVAL)
# A usual charge is a standard charge, which has a table of its own.
CAN_BE_USUAL = tuple(kind for kind in Kind if kind not in (*_OF_ONE_CUSTOMER, Kind.CHARGE))


class Collateral(Part):
    """A kind of security, and how far it lowers the loss in a default. Its figures are in percent."""

    name: Name = setting("Name")
    haircut: Share = setting("Haircut", meaning="The share of the value not counted on in a forced sale.")
    secured_lgd: Share = setting("Loss on the covered part", meaning="Secured loss given default (LGD).")
    depreciation: BelowAll = setting("Loss of value a year", 0)
    basel_class: CollateralClass = setting(
        "Basel kind",
        CollateralClass.PHYSICAL,
        "Sets its LGD floor. What financial collateral covers has no standardised risk weight.",
    )


class Guarantor(Part):
    """A kind of guarantee that officers can choose, such as a state scheme's."""

    name: Name = setting("Name")
    grade: GradeName | None = setting("Its grade", None, "Empty: it is recorded and printed, but lowers no price.")
    max_share: Share = setting("Covers at most", 100, gt=0)
    upfront_fee: BelowAll = setting("Upfront fee", 0, "As a share of what is guaranteed.")
    fee_payer: Literal["customer", "bank"] = setting("Who pays that", "customer")
    yearly_fee: BelowAll = setting("Yearly fee", 0, "The bank pays it, on the guaranteed balance.")


class Limits(Part):
    min_amount: Money = setting("Smallest amount")
    max_amount: Money = setting("Largest amount")
    min_term: Months = setting("Shortest term", 1)
    max_term: Months = setting("Longest term")
    cut_off: GradeName = setting("Worst grade accepted")
    min_rate: Rate = setting("Lowest rate", 0)
    max_rate: Rate = setting("Highest rate")
    max_fee: BelowAll = setting("Highest upfront fee", meaning="As a share of the amount.")
    max_periodic_fee: Money | None = setting("Highest running fee a year", None, "Empty: no limit.")
    max_ltv: Rate | None = setting("Highest loan-to-value", None, "Empty: the loan may be unsecured.", gt=0)
    min_debt_cover: float | None = setting(
        "Least debt service cover, times", None, "Income over debt payments.", gt=0, le=100
    )
    max_debt_to_income: Rate | None = setting("Highest debt payments to income", None, gt=0)

    @model_validator(mode="after")
    def _ranges_run_upward(self) -> Self:
        require(self.min_amount <= self.max_amount, "the smallest amount is above the largest")
        require(self.min_term <= self.max_term, "the shortest term is above the longest")
        require(self.min_rate <= self.max_rate, "the lowest rate is above the highest")
        return self


class UsualTerms(Part):
    """What a quote has unless the officer says otherwise."""

    amount: Money = setting("Example amount", gt=0)
    term: Months = setting("Example term")
    repayment: Repayment = setting("Repayment", Repayment.ANNUITY)
    floating: bool = setting("Floating rate", False)
    index: IndexName | None = setting("Its index", None, "Empty: the main index.")
    frequency: Frequency = setting("Payments", Frequency.MONTHLY)
    day_count: DayCount = setting("Day count", DayCount.THIRTY_360)
    rounding: Rounding = setting("Rounding of the payment", Rounding.HALF_UP)
    textbook_payment: bool = setting(
        "Textbook payment", False, "Size the payment on equal periods while interest follows the day count."
    )
    fee: BelowAll = setting("Upfront fee", 0, "As a share of the amount.")
    fee_treatment: FeeTreatment = setting("The fee is", FeeTreatment.PAID)
    collateral: CollateralName | None = setting("Example collateral", None)
    collateral_value: Money = setting("Example collateral value", 0)
    early_repayment: Text = setting("Early repayment wording", "You may repay early at any time, without charge.")


class Costs(Part):
    origination: Money = setting("Cost to make a loan", 0)
    origination_share: Share = setting("Cost to make, of the amount", 0)
    commission: Share = setting("Commission, of the amount", 0)
    servicing: Money = setting("Servicing a year", 0)
    servicing_share: Share = setting("Servicing a year, of the amount", 0)
    collection: Money = setting("Cost of handling a default", 0)


class Risk(Part):
    """When a product's loans default, what is then lost, and how Basel weighs them. Shares are in percent."""

    asset_class: AssetClass = setting("Basel asset class")
    risk_weight: float = setting("Standardised risk weight, %", 100, ge=0, le=1250)
    turnover: float = setting("Typical sales, EUR millions", 50, "For the IRB adjustment for small firms.", ge=0)
    unsecured_lgd: Share = setting("Loss if unsecured", meaning="Unsecured loss given default (LGD).")
    pd_timing: Literal["flat", "migration", "history"] = setting(
        "Timing of defaults",
        "flat",
        "The same every year, as the migration matrix implies, or by the fitted curves, which then give "
        "prepayment too.",
    )
    prepay: BelowAll = setting("Repaid in full early, a year", 0)
    partial_prepay: BelowAll = setting("Repaid in part early, a year", 0)
    prepay_model: PrepayModel = setting("Partial prepayment model", PrepayModel.STANDARD)
    funding_model: FundingModel = setting("Funding model", FundingModel.MATCHED)
    draw_conversion: Share = setting(
        "Conversion factor of later draws", 75, "The share that bears capital and loss before it is drawn."
    )

    @model_validator(mode="after")
    def _models_agree(self) -> Self:
        clash = self.prepay_model is PrepayModel.INITIAL_BALANCE and self.funding_model is FundingModel.PHILLIPS
        require(not clash, "the phillips funding model needs the standard prepayment model")
        return self


class CreditLine(Part):
    drawn: Share = setting("Usual drawing", 60, "As a share of the limit.", gt=0)
    commitment_fee: Share = setting("Commitment fee a year", 0.5, "On what is not drawn.")
    conversion: Share = setting(
        "Conversion factor", 75, "The share of what is not drawn that is drawn before a default."
    )


class UsualPart(Part):
    """A part that a new quote starts with, in the typed form that the command line takes."""

    kind: Kind = setting("Part")
    text: Annotated[str, StringConstraints(max_length=400)] = setting(
        "Its terms", "", "Leave it empty to be shown an example."
    )

    @model_validator(mode="after")
    def _can_be_read(self) -> Self:
        title, example = f'"{TITLES[self.kind]}"', EXAMPLES[self.kind]
        require(self.kind not in _OF_ONE_CUSTOMER, f"{title} is a fact about one customer, so it cannot be usual")
        require(self.kind in CAN_BE_USUAL, "a usual charge goes under Standard charges")
        require(bool(self.text.strip() or not example), f"{title} needs its terms, such as {example}")
        read_part(self.kind, self.text)
        return self

    @property
    def part(self) -> LoanPart:
        return read_part(self.kind, self.text)


class StandardCharge(Part):
    name: Name = setting("Name")
    amount: Money = setting("Sum", 0)
    share: BelowAll = setting("Or, of the amount", 0)
    due: Due = setting("Due", Due.UPFRONT)
    treatment: FeeTreatment = setting("If at the start, it is", FeeTreatment.PAID)
    third_party: bool = setting("A third party's", False, "It is then never the bank's income.")
    in_apr: bool = setting("In the APR", True)

    @model_validator(mode="after")
    def _is_one_charge(self) -> Self:
        require(bool(self.amount) != bool(self.share), "give a sum or a share of the amount, and not both")
        require(
            self.due is Due.UPFRONT or self.treatment is FeeTreatment.PAID,
            "only a charge at the start can be taken from the loan or added to it",
        )
        return self

    @property
    def part(self) -> Charge:
        size = exact(self.amount or self.share)
        return Charge(self.name, size, bool(self.share), self.due, self.treatment, self.third_party, self.in_apr)


class Parts(Part):
    """What a loan may have beyond one advance and one rate."""

    allowed: tuple[Kind, ...] = setting("Officers may add", tuple(Kind), "What the quote form's Add… offers.")
    usual: tuple[UsualPart, ...] = setting("Usual parts", (), "A new quote starts with these.", max_length=20)
    charges: tuple[StandardCharge, ...] = setting(
        "Standard charges", (), "A new quote starts with these.", max_length=20
    )

    @model_validator(mode="after")
    def _usual_are_allowed(self) -> Self:
        require_unique((charge.name for charge in self.charges), "charges")
        kinds = [part.kind for part in self.starting]
        for kind in kinds:
            title = f'"{TITLES[kind]}"'
            require(
                kind in REPEATABLE or kinds.count(kind) == 1, f"{title} is usual twice, but a loan can have only one"
            )
            require(kind in self.allowed, f"{title} is usual, but is not allowed: tick it under Officers may add")
        return self

    @property
    def starting(self) -> tuple[LoanPart, ...]:
        """The usual parts, then the standard charges."""
        return (*(item.part for item in self.usual), *(charge.part for charge in self.charges))


class Product(Part):
    """One kind of loan: its limits, usual terms, costs and risk, how its rate is chosen, and its fitted models."""

    name: Name = setting("Name")
    limits: Limits = setting("Limits")
    usual: UsualTerms = setting("Usual terms")
    costs: Costs = setting("Costs")
    risk: Risk = setting("Risk")
    parts: Parts = setting("Parts and charges", Parts())
    line: CreditLine | None = setting("It is a credit line", None)
    pricing: Pricing = setting("Choice of rate", Pricing())
    risk_limits: tuple[RiskLimit, ...] = setting("Risk limits", (), "The first row that fits a loan applies.")
    takeup_model: FittedTakeUp | None = fitted("Take-up model", None)
    scorecard: Scorecard | None = fitted("Scorecard", None)
    curves: tuple[Curve, ...] = fitted("Default and prepayment curves", ())

    @model_validator(mode="after")
    def _has_its_model(self) -> Self:
        require(self.pricing.takeup != "fitted" or self.takeup_model is not None, "no take-up model has been fitted")
        for part in self.parts.starting:
            require(part.kind in self.offered_parts, f'a credit line cannot have "{TITLES[part.kind]}"')
        return self

    @property
    def offered_parts(self) -> list[Kind]:
        return [kind for kind in Kind if kind in self.parts.allowed and not (self.line and kind in NOT_ON_A_LINE)]

    @property
    def asked_features(self) -> list[Feature]:
        """Those that the loan's own terms do not answer."""
        model = self.takeup_model if self.pricing.takeup == "fitted" else None
        return [feature for feature in model.features if feature.source == "asked"] if model else []
