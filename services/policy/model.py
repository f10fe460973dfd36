"""The policy as a whole, and the checks that span its parts."""

from base64 import b64decode
from datetime import date
from functools import cached_property
from hashlib import sha256
from math import inf
from typing import Annotated, Any, Self

from pydantic import ValidationError, model_validator

from domain.errors import InputError, listed
from domain.loan.money import exact
from domain.loan.working_days import modified_following
from services.policy import structuring
from services.policy.bank import ApprovalLevel, Approver, Capital, Funding, Index, Letterhead, Returns, Rules
from services.policy.base import Months, Name, Part, find, fitted, is_rising, kept, require, require_unique, setting
from services.policy.origins import FIRST_SAMPLE, Model, ModelKind, Origin, digest_of
from services.policy.parts import TITLES, Guarantee, Kind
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
        "Approvers", (), "With any listed, an exception needs a signed code. With none, a typed name will do."
    )
    sectors: tuple[Name, ...] = setting("Sectors", min_length=1, max_length=50)
    scale: tuple[Grade, ...] = setting("Master scale", min_length=1, max_length=100)
    grade_maps: tuple[GradeMap, ...] = setting("Grade maps", ())
    portfolio: Portfolio = setting("Portfolio", Portfolio())
    planning: Planning = setting("Capital plan", Planning())
    migration: Migration | None = fitted("Migration matrix", None)
    version: int = kept("Version", 0, ge=0, le=1_000_000)  # given on publishing; 0 if it has none
    origins: tuple[Origin, ...] = kept("Origins", ())

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        if self.valid_from and self.valid_until:
            require(self.valid_from <= self.valid_until, "the policy ends before it starts")
        if self.excel_template:
            is_zip = b64decode(self.excel_template, validate=True).startswith(b"PK")
            require(is_zip, "the Excel template must be an .xlsx workbook")
        require_unique(self.sectors, "sectors")
        require_unique((product.name for product in self.products), "products")
        require_unique((kind.name for kind in self.collateral), "kinds of collateral")
        require_unique((grade_map.name for grade_map in self.grade_maps), "grade maps")
        require_unique((kind.name for kind in self.guarantors), "guarantors")
        self._check_scale()
        for guarantor in self.guarantors:
            self._require_grade(guarantor.grade or self.grade_names[0], f"the guarantor {guarantor.name}")
        reaches = [inf if level.up_to is None else level.up_to for level in self.approvals]
        require(is_rising(reaches), "each approval level must reach further under the floor than the one before")
        require_unique((approver.key for approver in self.approvers), "approvers' keys")
        for approver in self.approvers:
            known = approver.level in (None, *(level.name for level in self.approvals))
            require(known, f'the approver {approver.name} has the level "{approver.level}", which is not listed')
        self.portfolio.check(self.sectors)
        has_capital = self.capital.method != "economic" or all(grade.capital is not None for grade in self.scale)
        require(has_capital, "the economic capital method needs a figure for every grade")
        for product in self.products:
            self._check_product(product)
        return self

    def _check_scale(self) -> None:
        require_unique(self.grade_names, "grades")
        require(is_rising(grade.upper_pd for grade in self.scale), "the grades' bands must rise, best grade first")
        require(self.scale[-1].upper_pd == 100, "the last grade's band must reach 100")
        for lower, grade in zip([0, *(grade.upper_pd for grade in self.scale)], self.scale, strict=False):
            require(lower < grade.pd <= grade.upper_pd, f"the PD of {grade.name} lies outside its band")
        for grade_map in self.grade_maps:
            for mapped in grade_map.grades:
                self._require_grade(mapped.grade, f"grade map {grade_map.name}")

    def _require_grade(self, name: str, where: str) -> None:
        require(name in self.grade_names, f'{where} names the grade "{name}", which is not on the master scale')

    def _check_product(self, product: Product) -> None:
        self._require_grade(product.limits.cut_off, product.name)
        known = product.usual.collateral in (None, *(kind.name for kind in self.collateral))
        require(known, f'{product.name} names the collateral "{product.usual.collateral}", which is not listed')
        has_timing = product.risk.pd_timing != "migration" or self.migration is not None
        require(has_timing, f"{product.name} takes its timing of defaults from a migration matrix, but there is none")
        has_curves = product.risk.pd_timing != "history" or bool(product.curves)
        require(has_curves, f"{product.name} takes its timing of defaults from history, but has no fitted curves")
        require(
            not product.usual.floating or bool(self.funding.indices),
            f"{product.name} floats, but no index is named",
        )
        known = product.usual.index in (None, *(index.name for index in self.funding.indices))
        require(known, f'{product.name} names the index "{product.usual.index}", which is not listed')
        try:
            self._check_usual_parts(product)
        except InputError as error:
            raise ValueError(f'{product.name} cannot start with "{TITLES[Kind(str(error.field))]}". {error}') from None
        for limit in product.risk_limits:
            self._require_grade(limit.down_to or self.grade_names[0], f"a risk limit of {product.name}")
            require(
                limit.sector in (None, *self.sectors),
                f'a risk limit of {product.name} names the unknown sector "{limit.sector}"',
            )
        for curve in product.curves:
            if curve.grade is not None:
                self._require_grade(curve.grade, f"a curve of {product.name}")

    def _check_usual_parts(self, product: Product) -> None:
        """By the desk's own checks, on the product's longest loan. Raises InputError, with a kind as its field."""
        parts, usual = product.parts.starting, product.usual
        structure = structuring.structure_of(parts, lambda name: self.index(name, product))
        structure.check_numbers(-(-product.limits.max_term * usual.frequency.per_year // 12))
        structuring.prepayment_fees(parts)
        structuring.charges_of(parts, exact(usual.amount), self.rules.decimals)
        if structure.working_days:
            modified_following(date(2030, 1, 1), structure.working_days)  # any day shows whether the country is known
        if guarantee := structuring.only(parts, Guarantee):
            covers = dict.fromkeys(self.grade_names, 100.0) | {kind.name: kind.max_share for kind in self.guarantors}
            most = {name.casefold(): share for name, share in covers.items()}.get(guarantee.guarantor.casefold())
            if most is None:
                choices = listed([*(kind.name for kind in self.guarantors), f"a grade such as {self.grade_names[0]}"])
                raise InputError(f'Unknown guarantor "{guarantee.guarantor}". Use {choices}.', guarantee.kind)
            if not 0 < guarantee.share <= exact(most):
                raise InputError(f"It must cover above 0% and at most {most:g}%.", guarantee.kind)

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
        indices, name = self.funding.indices, name or product.usual.index
        if not indices:
            raise InputError("This policy has no index, so it offers fixed rates only.", field)
        try:
            return find(indices, name, "index") if name else indices[0]
        except InputError as error:
            raise InputError(str(error), field) from None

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


def explained(error: ValidationError) -> InputError:
    """The first fault, with its place as the field: `products.0.limits.max_rate`."""
    fault = error.errors()[0]
    place = ".".join(str(step) for step in fault["loc"])
    cause = fault["msg"].removeprefix("Value error, ").replace("Input should", "must").removesuffix(".")
    cause = {"missing": "is missing", "extra_forbidden": "is not a setting"}.get(fault["type"], cause)
    return InputError(f"{place}: {cause}." if place else f"{cause[0].upper()}{cause[1:]}.", place)
