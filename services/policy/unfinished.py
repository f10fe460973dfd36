"""Settings as they were typed. They have the policy's own structure, but any figure or date may be text."""

from base64 import b64decode
from collections.abc import Mapping
from typing import Any, TypeAlias

from pydantic import TypeAdapter

from services.policy.base import Part, require
from services.policy.model import Policy
from services.policy.shapes import Shape, shapes_of

Typed: TypeAlias = dict[str, Any]
# In an item of a list, its name in the sound policy, which renaming does not change. None if it has been added.
ORIGIN = "known as"


def origin_of(item: Part | Typed) -> str | None:
    """The name that a list's item had before any renaming; None if it was added, or has no name."""
    content = dict(item)
    origin = content.get(ORIGIN, content.get("name"))
    return origin.strip() if isinstance(origin, str) else None


def carried_over(typed: Part | Typed, before: Part, after: Part) -> Typed:
    """What is typed, with just those settings replaced in which `after` differs from `before`."""
    content = dict(typed)
    for shape in shapes_of(type(after)):
        if shape.name in content:
            old, new = getattr(before, shape.name), getattr(after, shape.name)
            content[shape.name] = _carried_setting(shape, content[shape.name], old, new)
    return content


def _carried_setting(shape: Shape, typed: Any, old: Any, new: Any) -> Any:
    if shape.is_fitted:
        # By identity: a model that was removed, and then fitted again to the same figures, is adopted.
        is_same = list(map(id, old)) == list(map(id, new)) if shape.depth else old is new
        return typed if is_same else new
    if not shape.is_part or old is None or new is None or typed is None:
        return typed if old == new else new
    if not shape.depth:
        return carried_over(typed, old, new)
    if "name" not in shape.kind.model_fields:
        return typed if old == new else new
    olds, news = ({item.name: item for item in items} for items in (old, new))
    kept = [
        carried_over(item, olds[name], news[name]) if (name := origin_of(item)) in olds and name in news else item
        for item in typed
    ]
    return kept + [item for item in new if item.name not in olds]


def restored(stored: Any, marks: Mapping[int, str], part: type[Part] = Policy, *, is_row: bool = False) -> Typed:
    """From JSON, or ValueError. `marks` turns the writer's decimal and group marks into the reader's.

    In a row of a table, even a choice may be any text.
    """
    require(isinstance(stored, dict), "not a part")
    shapes = {shape.name: shape for shape in shapes_of(part)}
    require(set(stored) <= {*shapes, ORIGIN}, "not a setting")
    return {
        name: value
        if name == ORIGIN or (is_row and shapes[name].choices and isinstance(value, str))
        else _restored_setting(shapes[name], value, marks, shapes[name].depth)
        for name, value in stored.items()
    }


def _restored_setting(shape: Shape, stored: Any, marks: Mapping[int, str], depth: int) -> Any:
    is_text = isinstance(stored, str) and not shape.is_part
    if depth and not is_text:
        require(isinstance(stored, list), "not a list")
        return tuple(_restored_setting(shape, item, marks, depth - 1) for item in stored)
    if stored is None and shape.is_optional:
        return None
    if shape.is_fitted or shape.choices:
        return TypeAdapter(shape.kind).validate_python(stored)
    if shape.is_part:
        return restored(stored, marks, shape.kind, is_row=shape.is_table)
    require(isinstance(stored, str | int | float), "not a value")
    if "picture" in shape.marks or "workbook" in shape.marks:
        b64decode(stored, validate=True)
    return stored.translate(marks) if is_text and shape.kind in (int, float) else stored
