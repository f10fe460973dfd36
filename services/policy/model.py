"""The policy as a whole."""

from datetime import date
from functools import cached_property
from hashlib import sha256
from typing import Annotated, Any, Self

from pydantic import ValidationError, model_validator
from pydantic_core import ErrorDetails

from domain.errors import InputError
from services.policy.agreement import disagreements
from services.policy.bank import ApprovalLevel, Approver, Capital, Funding, Index, Letterhead, Returns, Rules
from services.policy.base import Fault, Months, Name, Part, find, fitted, kept, setting
from services.policy.origins import FIRST_SAMPLE, Model, ModelKind, Origin, digest_of
from services.policy.planning import Planning
from services.policy.portfolio import Portfolio
from services.policy.products import Collateral, Guarantor, Product
from services.policy.scale import Grade, GradeMap, Migration

TEMPLATE_BYTES = 1_000_000


class Policy(Part):
    """Every assumption and rule that a price depends on, frozen and checked as a whole.

    Rates, shares and chances are in percent (5 is 5%), terms in months, and money in the currency of `rules`. The
    master scale runs from the best grade to the worst.
    """

    name: Name = setting("Policy name")
    is_sample: bool = setting("Marked as a sample", False, "The window and every sheet then say so.")
    valid_from: date | None = setting("Valid from", None)
    valid_until: date | None = setting("Valid until", None)
    head_office_pages: bool = setting(
        "Show the head-office pages", True, "Off: an installed copy shows only what officers need."
    )
    retention: Months | None = setting(
        "Keep customers' details for", None, "After a deal was last touched. Empty: until they are deleted."
    )
    excel_template: Annotated[str, "workbook"] = setting(
        "Excel template", "", "An .xlsx file, in base64.", max_length=4 * (TEMPLATE_BYTES // 3 + 1), repr=False
    )
    letterhead: Letterhead = setting("Letterhead")
    rules: Rules = setting("Rules")
    funding: Funding = setting("Funding")
    returns: Returns = setting("Hurdle and tax")
    capital: Capital = setting("Capital")
    products: tuple[Product, ...] = setting("Products", min_length=1)
    collateral: tuple[Collateral, ...] = setting("Collateral", ())
    guarantors: tuple[Guarantor, ...] = setting("Guarantors", (), "Officers can choose one of these, or any grade.")
    approvals: tuple[ApprovalLevel, ...] = setting(
        "Approval levels", (), "Lowest first. Other exceptions go to the last."
    )
    approvers: tuple[Approver, ...] = setting(
        "Approvers",
        (),
        "With any listed, an exception needs a signed code. With none, a typed name will do. "
        "Each approver copies their public key from their own RateDesk: Saved quotes, Approver, My key.",
    )
    sectors: tuple[Name, ...] = setting("Sectors", min_length=1, max_length=50)
    scale: tuple[Grade, ...] = setting("Master scale", min_length=1, max_length=100)
    grade_maps: tuple[GradeMap, ...] = setting("Grade maps", ())
    portfolio: Portfolio = setting("Portfolio", Portfolio())
    planning: Planning = setting("Capital plan", Planning())
    migration: Migration | None = fitted("Migration matrix", None)
    version: int = kept("Version", 0, ge=0, le=1_000_000)  # given on publishing; 0 if it has none
    origins: tuple[Origin, ...] = kept("Origins", ())
    assumed: tuple[Name, ...] = kept("Assumed", ())  # see `starter.assumptions`

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        for fault in disagreements(self.parts):
            raise ValueError(fault.cause)
        return self

    @cached_property
    def grade_names(self) -> list[str]:
        return [grade.name for grade in self.scale]

    @cached_property
    def fingerprint(self) -> str:
        """Of the settings that differ from their defaults, so that a release that adds settings leaves it alone."""
        return sha256(self.model_dump_json(exclude_defaults=True).encode()).hexdigest()[:16]

    @cached_property
    def models(self) -> list[Model]:
        """Each that it has, with its origin: the bank's, and then each product's."""
        capital, economic = self.capital, [grade.capital for grade in self.scale]
        found: list[tuple[ModelKind, str | None, Any]] = [
            (ModelKind.SCALE, None, [grade.pd for grade in self.scale]),
            (ModelKind.FUNDING, None, [(point.years, point.rate) for point in self.funding.curve]),
            (ModelKind.BANK_CAPITAL, None, capital.ratio and [capital.held, capital.weighted_assets]),
            (ModelKind.ECONOMIC_CAPITAL, None, any(economic) and economic),
            (ModelKind.MIGRATION, None, self.migration),
            (ModelKind.COPULA, None, self.portfolio.copula),
            (ModelKind.SCENARIOS, None, self.portfolio.scenarios),
        ]
        for product in self.products:
            found += [
                (ModelKind.SCORECARD, product.name, product.scorecard),
                (ModelKind.CURVES, product.name, product.curves),
                (ModelKind.TAKE_UP, product.name, product.takeup_model),
            ]
        digests = [(kind, product, digest_of(figures)) for kind, product, figures in found if figures]
        return [Model(kind, product, digest, self.origin_of(digest)) for kind, product, digest in digests]

    def origin_of(self, digest: str) -> Origin | None:
        """None for a model that was typed, or fitted before origins were recorded."""
        recorded = next((origin for origin in self.origins if origin.digest == digest), None)
        return recorded or (Origin(digest=digest, is_synthetic=True) if digest in FIRST_SAMPLE else None)

    def recording(self, origin: Origin, before: "Policy | None") -> "Policy":
        """A copy in which each model that `before` did not have has this origin. Those of models gone are dropped."""
        had = {model[:3] for model in before.models} if before else set()
        fresh = {model.digest for model in self.models if model[:3] not in had}
        origins = {
            model.digest: origin.model_copy(update={"digest": model.digest}) if model.digest in fresh else model.origin
            for model in self.models
        }
        return self.changed(origins=[each for each in origins.values() if each])

    def product(self, name: str | None) -> Product:
        """By its name in any case, or a beginning that only it has; None is the first. Else InputError."""
        return self.products[0] if name is None else find(self.products, name, "product")

    def index(self, name: str | None, product: Product, field: str = "index") -> Index:
        """By name, else the product's usual one, else the first. An error is laid to `field`."""
        return self.funding.index_named(name or product.usual.index, field)

    def approvers_for(self, level: str) -> tuple[Approver, ...]:
        """Those of this approval level or a higher one. A level that is not listed counts as the highest."""
        levels = [each.name for each in self.approvals]
        high_enough = levels[levels.index(level) if level in levels else -1 :]
        return tuple(approver for approver in self.approvers if approver.level in (None, *high_enough))

    def cut_off_place(self, product: Product) -> int:
        """The position on the master scale of the worst grade that the product accepts."""
        return self.grade_names.index(product.limits.cut_off)

    def middling_grade(self, product: Product) -> str:
        """The grade for examples: two thirds of the way from the best to the product's cut-off."""
        return self.grade_names[self.cut_off_place(product) * 2 // 3]

    @property
    def parts(self) -> dict[str, Any]:
        """The top-level settings by name, as objects and not as JSON."""
        return {name: getattr(self, name) for name in Policy.model_fields}

    def changed(self, **parts: Any) -> "Policy":
        """A checked copy with these parts replaced."""
        return checked_policy(self.parts | parts)

    def with_product(self, name: str | None, **parts: Any) -> "Policy":
        """A checked copy with these parts of one product replaced. A dict changes some of a part's settings."""
        chosen = self.product(name)
        parts = {
            key: dict(getattr(chosen, key)) | part if isinstance(part, dict) else part for key, part in parts.items()
        }
        return self.changed(products=[dict(item) | parts if item is chosen else item for item in self.products])


def checked_policy(content: object) -> Policy:
    """A policy from nested dicts or parts. Raises InputError for the first fault, with its path as the field."""
    try:
        return Policy.model_validate(content)
    except ValidationError as error:
        raise explained(error) from None


def fault_of(details: ErrorDetails) -> Fault:
    """One of pydantic's errors in plain words."""
    cause = details["msg"].removeprefix("Value error, ").replace("Input should", "must").removesuffix(".")
    cause = {"missing": "is missing", "extra_forbidden": "is not a setting"}.get(details["type"], cause)
    return Fault(".".join(str(step) for step in details["loc"]), cause)


def explained(error: ValidationError) -> InputError:
    """The first fault, with its place as the field: `products.0.limits.max_rate`."""
    place, cause = fault_of(error.errors()[0])
    return InputError(f"{place}: {cause}." if place else f"{cause[0].upper()}{cause[1:]}.", place)
