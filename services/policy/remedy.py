"""What a new master scale or list of sectors leaves stranded, and how to put all of it right at once."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from domain.errors import listed
from services.policy.faults import sound_parts
from services.policy.model import Policy
from services.policy.origins import digest_of
from services.policy.products import Product
from services.policy.renaming import Renaming


class Remedy(NamedTuple):
    """The top-level settings as they would be, and each step in words. With no step there is nothing to offer."""

    content: dict[str, Any]
    steps: list[str]


def remedy(content: Mapping[str, Any], before: Policy) -> Remedy:
    """`before` is the last sound policy, which knows the PDs of the grades that have gone."""
    parts, steps = sound_parts(content), list[str]()
    if parts.keys() != Policy.model_fields.keys() or None in parts["products"]:
        return Remedy({}, [])
    known = {None, *(grade.name for grade in parts["scale"])}
    gone = set(before.grade_names) - known

    def described(model: Any, words: str) -> str:
        origin = before.origin_of(digest_of(model))
        return f"the {'synthetic' if origin and origin.is_synthetic else 'fitted'} {words}"

    def without_stranded(product: Product) -> Product:
        changes: dict[str, Any] = {}
        if any(curve.grade not in known for curve in product.curves):
            steps.append(f"Remove {described(product.curves, 'curves')} of {product.name}.")
            changes["curves"] = ()
        if product.risk.pd_timing == "history" and not changes.get("curves", product.curves):
            steps.append(f"Give {product.name} the same chance of default every year.")
            changes["risk"] = product.risk.model_copy(update={"pd_timing": "flat"})
        if any(limit.down_to not in known for limit in product.risk_limits):
            steps.append(f"Remove the risk limits of {product.name}, which were set by the old grades.")
            changes["risk_limits"] = ()
        model = product.takeup_model
        if model and any(set(each.categories) & gone for each in model.features if each.source == "grade"):
            steps.append(f"Remove {described(model, 'take-up model')} of {product.name}.")
            curve = product.pricing.takeup.replace("fitted", "none")
            changes |= {"takeup_model": None, "pricing": product.pricing.model_copy(update={"takeup": curve})}
        return product.model_copy(update=changes) if changes else product

    parts["products"] = tuple(map(without_stranded, parts["products"]))
    maps = [each for each in parts["grade_maps"] if not any(mapped.grade in known for mapped in each.grades)]
    if maps:
        steps.append(f"Remove the grade maps on to the old scale: {listed((each.name for each in maps), 'and')}.")
        parts["grade_maps"] = tuple(each for each in parts["grade_maps"] if each not in maps)
    for grade in before.scale:
        heir = next((new for new in parts["scale"] if grade.pd <= new.upper_pd), None)
        if heir and grade.name not in known:
            moved = Renaming("scale", {grade.name.casefold(): heir.name}).in_part(Policy, parts)
            if moved is not parts:
                steps.append(f"Where {grade.name} is named, put {heir.name}, whose band holds its PD of {grade.pd:g}%.")
                parts = moved
    portfolio = parts["portfolio"]
    if portfolio.scenarios and not set(parts["sectors"]) <= set(portfolio.scenarios.sectors):
        steps.append(f"Remove {described(portfolio.scenarios, 'loss scenarios')}.")
        portfolio = portfolio.model_copy(update={"scenarios": None})
    if portfolio.correlations and len(portfolio.correlations) != len(parts["sectors"]):
        steps.append("Use one correlation within sectors and one between them, in place of the table of pairs.")
        portfolio = portfolio.model_copy(update={"correlations": ()})
    if parts["capital"].method == "economic" and any(grade.capital is None for grade in parts["scale"]):
        steps.append("Use the standardised capital method until the book is reviewed again.")
        parts["capital"] = parts["capital"].model_copy(update={"method": "standardised"})
    return Remedy(parts | {"portfolio": portfolio}, steps)
