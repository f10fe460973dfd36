"""Every fault of a would-be policy at once."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import cache
from typing import Annotated, Any

from pydantic import TypeAdapter, ValidationError

from services.policy.agreement import disagreements
from services.policy.base import Fault
from services.policy.model import Policy, fault_of
from services.policy.products import Product
from services.policy.shapes import place_words


@cache
def _reader(setting: str) -> TypeAdapter[Any]:
    field = Policy.model_fields[setting]
    annotated: Any = Annotated
    return TypeAdapter(annotated[(field.annotation, *field.metadata, setting)])


def sound_parts(content: Mapping[str, Any]) -> dict[str, Any]:
    """The top-level settings that are sound in themselves. A product that is not is None."""
    parts = {}
    for name, field in Policy.model_fields.items():
        with suppress(ValidationError):
            parts[name] = _reader(name).validate_python(content.get(name, field.default))
    if "products" not in parts and isinstance(products := content.get("products"), list | tuple):
        parts["products"] = [None] * len(products)
        for place, product in enumerate(products):
            with suppress(ValidationError):
                parts["products"][place] = Product.model_validate(product)
    return parts


def faults_in(content: Mapping[str, Any], unread: Collection[str] = ()) -> list[Fault]:
    """Those within each setting, and then those between the sound ones. Nothing is held against an `unread` one."""
    try:
        Policy.model_validate(content)
    except ValidationError as error:
        # A list whose every item is at fault is also called too short, which it is not.
        own = [each for each in error.errors() if each["loc"] and not (each["type"] == "too_short" and each["input"])]
        parts = {name: part for name, part in sound_parts(content).items() if name not in unread}
        return [*map(fault_of, own), *disagreements(parts)]
    return []


def fault_words(fault: Fault, content: Mapping[str, Any]) -> str:
    """With its place as the editor names it."""
    return f"{place_words(Policy, dict(content), fault.place.split('.')) or fault.place}: {fault.cause}."
