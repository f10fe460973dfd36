"""What all parts of the policy share."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Annotated, Any, NamedTuple, Protocol, TypeVar

from pydantic import BaseModel, ConfigDict, Field, StringConstraints
from pydantic.fields import FieldInfo

from domain.errors import InputError, listed
from domain.loan.terms import MAX_AMOUNT, MAX_RATE, MAX_YEARS

Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=120)]
# Names of what the policy lists elsewhere, which the editor offers to choose from.
GradeName = Annotated[Name, "grade"]
IndexName = Annotated[Name, "index"]
CollateralName = Annotated[Name, "collateral"]
SectorName = Annotated[Name, "sector"]
LevelName = Annotated[Name, "level"]
Text = Annotated[str, StringConstraints(max_length=4000), "paragraph"]
Share = Annotated[float, Field(ge=0, le=100), "percent"]
BelowAll = Annotated[float, Field(ge=0, lt=100), "percent"]
Rate = Annotated[float, Field(ge=0, le=100 * MAX_RATE), "percent"]
MarketRate = Annotated[float, Field(ge=-20, le=100 * MAX_RATE), "percent"]
Money = Annotated[float, Field(ge=0, le=MAX_AMOUNT), "money"]
Months = Annotated[int, Field(ge=1, le=12 * MAX_YEARS), "months"]


class Fault(NamedTuple):
    """What is wrong, and where: a path such as `products.0.limits.cut_off`."""

    place: str
    cause: str


class Part(BaseModel):
    """A frozen group of settings that refuses unknown names, NaN and infinity. The editor is built from its fields."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


def setting(title: str, default: Any = ..., meaning: str | None = None, **limits: Any) -> Any:
    return Field(default, title=title, description=meaning, **limits)


def fitted(title: str, default: Any) -> Any:
    """A part that a model writes, and that nobody types."""
    return Field(default, title=title, repr=False, json_schema_extra={"fitted": True})


def kept(title: str, default: Any, **limits: Any) -> Any:
    """A record that the program keeps. It is no setting, so the editor and the list of changes leave it out."""
    return Field(default, title=title, repr=False, json_schema_extra={"kept": True}, **limits)


def settings_of(part: type[Part]) -> dict[str, FieldInfo]:
    """Its fields, less those declared with `kept`."""
    return {name: field for name, field in part.model_fields.items() if field.json_schema_extra != {"kept": True}}


def is_fitted(field: FieldInfo) -> bool:
    """Whether the field was declared with `fitted`, so that a model writes it and nobody types it."""
    return field.json_schema_extra == {"fitted": True}


class Named(Protocol):
    @property
    def name(self) -> str: ...


_Item = TypeVar("_Item", bound=Named)


def find(items: Sequence[_Item], name: str, field: str) -> _Item:
    """The item with this name in any case, or the only one whose name begins so."""
    wanted = name.strip().casefold()
    matches = [item for item in items if item.name.casefold() == wanted]
    matches = matches or [item for item in items if wanted and item.name.casefold().startswith(wanted)]
    if len(matches) != 1:
        raise InputError(f'Unknown {field} "{name}". Use {listed(item.name for item in items)}.', field)
    return matches[0]


def require(holds: bool, message: str) -> None:
    if not holds:
        raise ValueError(message)


def require_unique(names: Iterable[str], what: str) -> None:
    for name, count in Counter(name.casefold() for name in names).items():
        require(count == 1, f'two {what} are both named "{name}"')


def require_moderate(content: Any) -> None:
    """A fitted figure far beyond any that a fit gives would overflow when it is used."""
    if isinstance(content, dict | tuple):
        for item in content.values() if isinstance(content, dict) else content:
            require_moderate(item)
    elif isinstance(content, float):
        require(content == 0 or 1e-100 < abs(content) < 1e100, f"the figure {content:g} is out of all range")


def is_rising(values: Iterable[float]) -> bool:
    return all(earlier < later for earlier, later in pairwise(values))
