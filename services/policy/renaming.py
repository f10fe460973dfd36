"""Carrying a new name through to everything that used the old one."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from domain.errors import InputError
from domain.rating.card import Block, Term
from services.policy.base import Part
from services.policy.demand import Feature
from services.policy.part_text import part_text, read_part
from services.policy.parts import TITLES, Guarantee, Kind, RateChange
from services.policy.products import UsualPart
from services.policy.rating import Scorecard
from services.policy.shapes import Shape, listed_rows, shapes_of

LISTS = ("scale", "sectors", "products", "collateral", "funding", "approvals", "guarantors")
_FEATURES = {"grade": "scale", "sector": "sectors", "product": "products"}
_Rows = list[dict[str, Any]]


@dataclass(frozen=True)
class Renaming:
    """`names` has every old name under one of `LISTS`, case-folded, with what it is now called."""

    setting: str
    names: Mapping[str, str]

    def _name(self, name: Any) -> Any:
        return self.names.get(name.strip().casefold(), name) if isinstance(name, str) else name

    def in_setting(self, shape: Shape, value: Any) -> Any:
        """A setting's value, sound or as typed. It is the very same object if nothing in it is renamed."""
        if shape.listed_in != self.setting and not shape.is_part:
            return value
        if isinstance(value, list | tuple):
            items = [self.in_setting(shape, item) for item in value]
            return value if all(new is old for new, old in zip(items, value, strict=True)) else tuple(items)
        if shape.is_part:
            return value if value is None else self.in_part(shape.kind, value)
        return value if self._name(value) == value else self._name(value)

    def in_part(self, kind: type[Part], part: Any) -> Any:
        """As `in_setting`, for a part or what is typed for one."""
        content = dict(part)
        changes = {
            shape.name: new
            for shape in shapes_of(kind)
            if shape.name in content and (new := self.in_setting(shape, content[shape.name])) is not content[shape.name]
        }
        if kind is Feature and (categories := self._categories(part.source, part.categories)) != part.categories:
            changes["categories"] = categories
        if kind is Scorecard and (blocks := self._blocks(part)) != part.blocks:
            changes["blocks"] = blocks
        if kind is UsualPart and (text := self._terms(content["kind"], content["text"])) != content["text"]:
            changes["text"] = text
        if not changes:
            return part
        return part.model_copy(update=changes) if isinstance(part, Part) else content | changes

    def _categories(self, source: str, categories: tuple[str, ...]) -> tuple[str, ...]:
        """Grades that are not all on the master scale are another scale's, and are read through a map."""
        is_foreign = source == "grade" and any(name.casefold() not in self.names for name in categories)
        is_ours = _FEATURES.get(source) == self.setting and not is_foreign
        return tuple(map(self._name, categories)) if is_ours else categories

    def _blocks(self, card: Scorecard) -> tuple[Block, ...]:
        def renamed(term: Term) -> Term:
            categories = self._categories(card.caption(term.name).tie, term.coding.categories)
            return replace(term, coding=replace(term.coding, categories=categories))

        return tuple(replace(block, terms=tuple(map(renamed, block.terms))) for block in card.blocks)

    def _terms(self, typed_kind: str, text: str) -> str:
        for kind, field, settings in (
            (Kind.GUARANTEE, "guarantor", ("scale", "guarantors")),
            (Kind.RATE_CHANGE, "index", ("funding",)),
        ):
            if self.setting in settings and typed_kind.strip().casefold() in (kind, TITLES[kind].casefold()):
                with suppress(InputError):  # terms that cannot be read are a fault of their own
                    part = read_part(kind, text)
                    assert isinstance(part, Guarantee | RateChange)
                    if (name := self._name(getattr(part, field))) != getattr(part, field):
                        return part_text(replace(part, **{field: name}))
        return text


class NameWatch:
    """Follows the lists as they are edited, and tells a new name for an old thing from a new thing."""

    def __init__(self, content: Mapping[str, Any]) -> None:
        self._rows = {setting: listed_rows(setting, content[setting]) for setting in LISTS if setting in content}
        self._before_blank: dict[str, _Rows] = {}

    def renamings(self, content: Mapping[str, Any]) -> list[Renaming]:
        """Since the last call. A list that is absent, or has a name twice, waits."""
        found = []
        for setting in (setting for setting in LISTS if setting in content):
            old, new = self._rows.get(setting, []), listed_rows(setting, content[setting])
            if old == new or len({row["name"].casefold() for row in new}) < len(new):
                continue
            earlier = self._before_blank.pop(setting, [])
            if setting in ("sectors", "funding") and len(new) == len(old) - 1:
                self._before_blank[setting] = old  # these drop out of their list while the name is rubbed out
            self._rows[setting] = new
            if names := _new_names(earlier if len(earlier) == len(new) else old, new):
                found.append(Renaming(setting, names))
        return found


def _new_names(old: _Rows, new: _Rows) -> dict[str, str]:
    """One name changed in place is a renaming. Several at once are, only where the row's figures have stayed."""
    if len(old) != len(new):
        return {}
    olds, news = ({row["name"] for row in rows} for rows in (old, new))
    changed = [(was, now) for was, now in zip(old, new, strict=True) if was["name"] != now["name"]]
    renamed = {
        was["name"]: now["name"]
        for was, now in changed
        if was["name"] not in news and now["name"] not in olds
        if len(changed) == 1 or (len(was) > 1 and was | {"name": now["name"]} == now)
    }
    return {name.casefold(): renamed.get(name, name) for name in olds} if renamed else {}
