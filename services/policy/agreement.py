"""The checks that span a policy's parts. Each goes on past a fault, so that all can be listed at once."""

from base64 import b64decode
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from math import inf
from typing import Any, TypeAlias

from domain.errors import InputError, listed
from domain.loan.money import exact
from domain.loan.working_days import modified_following
from services.policy import structuring
from services.policy.base import Fault, is_rising, require, require_unique
from services.policy.parts import TITLES, Guarantee, Kind
from services.policy.products import Product

Parts: TypeAlias = Mapping[str, Any]


def disagreements(parts: Parts) -> Iterator[Fault]:
    """Among top-level settings that are each sound. What is absent, and a product that is None, is not judged."""
    for setting, what in _NAMED.items():
        names = [getattr(item, "name", item) for item in parts.get(setting, ()) if item is not None]
        yield from _caught(setting, require_unique, names, what)
    for check, *needs in _CHECKS:
        if all(need in parts for need in needs):
            yield from check(*(parts[need] for need in needs))
    for place, product in enumerate(parts.get("products", ())):
        if product is not None:
            yield from (Fault(f"products.{place}.{where}", cause) for where, cause in _product(product, parts))


def _caught(place: str, check: Callable[..., object], *arguments: Any) -> Iterator[Fault]:
    try:
        check(*arguments)
    except ValueError as error:
        yield Fault(place, str(error).removesuffix("."))


def _unless(holds: bool, place: str, cause: str) -> list[Fault]:
    return [] if holds else [Fault(place, cause)]


def _off_scale(names: Iterable[str | None], scale: Sequence[Any] | None, place: str, who: str) -> Iterator[Fault]:
    known = {None, *(grade.name for grade in scale or ())}
    unknown = [f'"{name}"' for name in dict.fromkeys(names) if name not in known]
    if scale is not None and unknown:
        more = f" and {len(unknown) - 1} more, which are" if unknown[1:] else ", which is"
        yield Fault(place, f"{who} names the grade {unknown[0]}{more} not on the master scale")


def _dates(start: date | None, end: date | None) -> list[Fault]:
    return _unless(not (start and end) or start <= end, "valid_until", "the policy ends before it starts")


def _template(template: str) -> Iterator[Fault]:
    def check() -> None:
        require(b64decode(template, validate=True).startswith(b"PK"), "the Excel template must be an .xlsx workbook")

    return _caught("excel_template", check) if template else iter(())


def _bands(scale: Sequence[Any]) -> Iterator[Fault]:
    tops = [grade.upper_pd for grade in scale]
    yield from _unless(is_rising(tops), "scale", "the grades' bands must rise, best grade first")
    yield from _unless(tops[-1] == 100, f"scale.{len(tops) - 1}", "the last grade's band must reach 100")
    for place, (lower, grade) in enumerate(zip([0, *tops], scale, strict=False)):
        is_inside = lower < grade.pd <= grade.upper_pd
        yield from _unless(is_inside, f"scale.{place}", f"the PD of {grade.name} lies outside its band")


def _grade_maps(maps: Sequence[Any], scale: Sequence[Any]) -> Iterator[Fault]:
    for place, each in enumerate(maps):
        grades = (mapped.grade for mapped in each.grades)
        yield from _off_scale(grades, scale, f"grade_maps.{place}.grades", f"grade map {each.name}")


def _guarantors(guarantors: Sequence[Any], scale: Sequence[Any]) -> Iterator[Fault]:
    for place, each in enumerate(guarantors):
        yield from _off_scale([each.grade], scale, f"guarantors.{place}", f"the guarantor {each.name}")


def _approvals(levels: Sequence[Any], approvers: Sequence[Any]) -> Iterator[Fault]:
    rises = is_rising(inf if level.up_to is None else level.up_to for level in levels)
    yield from _unless(rises, "approvals", "each approval level must reach further under the floor than the one before")
    yield from _caught("approvers", require_unique, [approver.key for approver in approvers], "approvers' keys")
    for place, approver in enumerate(approvers):
        yield from _unless(
            approver.level in (None, *(level.name for level in levels)),
            f"approvers.{place}",
            f'the approver {approver.name} has the level "{approver.level}", which is not listed',
        )


def _portfolio(portfolio: Any, sectors: tuple[str, ...]) -> Iterator[Fault]:
    yield from _caught("portfolio.correlations", portfolio.check_correlations, sectors)
    yield from _caught("portfolio.scenarios", portfolio.check_scenarios, sectors)


def _capital(capital: Any, scale: Sequence[Any]) -> list[Fault]:
    has_figures = capital.method != "economic" or all(grade.capital is not None for grade in scale)
    return _unless(has_figures, "capital.method", "the economic capital method needs a figure for every grade")


def _product(product: Product, parts: Parts) -> Iterator[Fault]:
    name, usual, timing, scale = product.name, product.usual, product.risk.pd_timing, parts.get("scale")
    yield from _off_scale([product.limits.cut_off], scale, "limits.cut_off", name)
    if "collateral" in parts and usual.collateral not in (None, *(kind.name for kind in parts["collateral"])):
        yield Fault("usual.collateral", f'{name} names the collateral "{usual.collateral}", which is not listed')
    if timing == "migration" and parts.get("migration", ...) is None:
        yield Fault("risk.pd_timing", f"{name} takes its timing of defaults from a migration matrix, but there is none")
    if timing == "history" and not product.curves:
        yield Fault("risk.pd_timing", f"{name} takes its timing of defaults from history, but has no fitted curves")
    if "funding" in parts:
        indices = [index.name for index in parts["funding"].indices]
        if usual.floating and not indices:
            yield Fault("usual.floating", f"{name} floats, but no index is named")
        if usual.index not in (None, *indices):
            yield Fault("usual.index", f'{name} names the index "{usual.index}", which is not listed')
    if {"funding", "rules", "scale", "guarantors"} <= parts.keys():
        try:
            _check_usual_parts(product, parts)
        except InputError as error:
            cause = f'{name} cannot start with "{TITLES[Kind(str(error.field))]}". {error}'
            yield Fault("parts.usual", cause.removesuffix("."))
    yield from _off_scale(
        (each.down_to for each in product.risk_limits), scale, "risk_limits", f"a risk limit of {name}"
    )
    for place, limit in enumerate(product.risk_limits):
        if "sectors" in parts and limit.sector not in (None, *parts["sectors"]):
            yield Fault(f"risk_limits.{place}", f'a risk limit of {name} names the unknown sector "{limit.sector}"')
    yield from _off_scale((curve.grade for curve in product.curves), scale, "curves", f"a curve of {name}")


def _check_usual_parts(product: Product, policy: Parts) -> None:
    """By the desk's own checks, on the product's longest loan. Raises InputError, with a kind as its field."""
    parts, usual, guarantors = product.parts.starting, product.usual, policy["guarantors"]
    structure = structuring.structure_of(parts, lambda name: policy["funding"].index_named(name or usual.index))
    structure.check_numbers(-(-product.limits.max_term * usual.frequency.per_year // 12))
    structuring.prepayment_fees(parts)
    structuring.charges_of(parts, exact(usual.amount), policy["rules"].decimals)
    if structure.working_days:
        modified_following(date(2030, 1, 1), structure.working_days)  # any day shows whether the country is known
    if guarantee := structuring.only(parts, Guarantee):
        covers = {grade.name: 100.0 for grade in policy["scale"]} | {kind.name: kind.max_share for kind in guarantors}
        most = {name.casefold(): share for name, share in covers.items()}.get(guarantee.guarantor.casefold())
        if most is None:
            choices = listed([*(kind.name for kind in guarantors), f"a grade such as {policy['scale'][0].name}"])
            raise InputError(f'Unknown guarantor "{guarantee.guarantor}". Use {choices}.', guarantee.kind)
        if not 0 < guarantee.share <= exact(most):
            raise InputError(f"It must cover above 0% and at most {most:g}%.", guarantee.kind)


_NAMED = {
    "sectors": "sectors",
    "products": "products",
    "collateral": "kinds of collateral",
    "grade_maps": "grade maps",
    "guarantors": "guarantors",
    "scale": "grades",
}
# Each with the settings that it takes.
_CHECKS: list[tuple[Any, ...]] = [
    (_dates, "valid_from", "valid_until"),
    (_template, "excel_template"),
    (_bands, "scale"),
    (_grade_maps, "grade_maps", "scale"),
    (_guarantors, "guarantors", "scale"),
    (_approvals, "approvals", "approvers"),
    (_portfolio, "portfolio", "sectors"),
    (_capital, "capital", "scale"),
]
