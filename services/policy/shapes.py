"""What kind of thing each setting is, so that the editor can be built from the policy's own definition."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from services.policy.base import Part, is_fitted, settings_of

_UNITS = {"percent": ", %", "months": ", months"}
# A name's mark, and where it is listed.
_LISTS = {"grade": "scale", "collateral": "collateral", "index": "funding", "sector": "sectors", "level": "approvals"}


@dataclass(frozen=True)
class Shape:
    """One setting as the editor needs it. `default` is None also for a setting that is required."""

    name: str
    title: str
    meaning: str
    kind: Any  # with any list, option and annotation taken off
    depth: int  # 1 for a list, 2 for a list of lists
    is_optional: bool
    marks: tuple[str, ...]  # such as "percent"
    is_fitted: bool
    default: Any

    @property
    def caption(self) -> str:
        """The title with its unit."""
        return self.title + "".join(_UNITS.get(mark, "") for mark in self.marks)

    @property
    def is_part(self) -> bool:
        return isinstance(self.kind, type) and issubclass(self.kind, Part)

    @property
    def is_table(self) -> bool:
        """A list of parts that have no parts inside them."""
        return bool(self.depth) and self.is_part and not any(shape.is_part for shape in shapes_of(self.kind))

    @property
    def listed_in(self) -> str | None:
        """For a name of something that the policy lists, the top-level setting that holds that list."""
        return next((_LISTS[mark] for mark in self.marks if mark in _LISTS), None)

    @property
    def choices(self) -> tuple[Any, ...]:
        """The values allowed by a Literal or an enum; empty for any other kind."""
        if get_origin(self.kind) is Literal:
            return get_args(self.kind)
        return tuple(self.kind) if isinstance(self.kind, type) and issubclass(self.kind, Enum) else ()


def shapes_of(part: type[Part]) -> list[Shape]:
    """The part's own settings in the order declared, without those of the parts inside it."""
    shapes = []
    for name, field in settings_of(part).items():
        kind: Any = field.annotation
        depth, is_optional, marks = 0, False, list(field.metadata)
        while (origin := get_origin(kind)) in (Annotated, Union, UnionType, tuple):
            inner = get_args(kind)
            depth, is_optional = depth + (origin is tuple), is_optional or NoneType in inner
            kind, marks = inner[0], [*marks, *inner[1:]]
        words = tuple(mark for mark in marks if isinstance(mark, str))
        default = None if field.is_required() else field.default
        shapes.append(
            Shape(
                name,
                field.title or name,
                field.description or "",
                kind,
                depth,
                is_optional,
                words,
                is_fitted(field),
                default,
            )
        )
    return shapes


def listed_rows(setting: str, value: Any) -> list[dict[str, Any]]:
    """The items of a top-level setting that lists things by name, each as a dict."""
    if setting == "funding":
        main = dict(value).get("index")
        value = [*([main] if main else []), *dict(value).get("other_indices", ())]
    return [{"name": item} if isinstance(item, str) else dict(item) for item in value]


def names_in(content: Mapping[str, Any], setting: str) -> list[str]:
    """The names under a `listed_in` setting, from a policy's parts or from what is typed for them."""
    return [name for item in listed_rows(setting, content[setting]) if (name := (item.get("name") or "").strip())]


def place_words(part: type[Part], content: Any, path: list[str]) -> str:
    """A path such as products.0.limits as the editor names it."""
    words: list[str] = []
    for step in path:
        content = dict(content) if isinstance(content, Part) else content
        if step.isdigit():
            content = content[int(step)] if isinstance(content, list | tuple) and int(step) < len(content) else None
            content = dict(content) if isinstance(content, Part) else content
            words.append(
                content["name"] if isinstance(content, dict) and content.get("name") else f"row {int(step) + 1}"
            )
        elif shape := next((shape for shape in shapes_of(part) if shape.name == step), None):
            words.append(shape.title)
            part, content = (
                shape.kind if shape.is_part else Part,
                content.get(step) if isinstance(content, dict) else None,
            )
    return " > ".join(words)
