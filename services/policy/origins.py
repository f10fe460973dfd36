"""Where each of a policy's models came from.

An origin is tied to a model's figures by their digest. So it follows the model through a renaming or a copy, and
lapses by itself when the figures are typed over.
"""

import json
from collections.abc import Iterator
from datetime import date
from enum import StrEnum
from hashlib import sha256
from typing import Any, NamedTuple

from pydantic_core import to_jsonable_python

from services.policy.base import Part, Text, setting
from services.policy.demand import FittedTakeUp
from services.policy.portfolio import Scenarios
from services.policy.rating import Curve, Scorecard


class ModelKind(StrEnum):
    """A set of figures that has one origin. Its value is what a sentence calls it."""

    SCALE = "grades' PDs"
    FUNDING = "funding curve"
    BANK_CAPITAL = "capital ratio"
    ECONOMIC_CAPITAL = "economic capital"
    MIGRATION = "migration matrix"
    COPULA = "copula"
    SCENARIOS = "loss scenarios"
    SCORECARD = "scorecard"
    CURVES = "default and prepayment curves"
    TAKE_UP = "take-up model"

    @property
    def can_be_typed(self) -> bool:
        return self in (ModelKind.SCALE, ModelKind.FUNDING, ModelKind.BANK_CAPITAL, ModelKind.ECONOMIC_CAPITAL)


class Origin(Part):
    """`quality` says how well it fits, such as "AUC 0.71, held out"."""

    digest: str = setting("Digest", "", max_length=16)
    is_synthetic: bool = setting("Synthetic", False)
    file: Text = setting("File", "")
    day: date | None = setting("Day", None)
    rows: int = setting("Rows", 0, ge=0)
    quality: Text = setting("How well", "")


class Model(NamedTuple):
    """`product` is None for one that is the whole bank's, and `origin` None if it was typed or never recorded."""

    kind: ModelKind
    product: str | None
    digest: str
    origin: Origin | None = None

    @property
    def is_synthetic(self) -> bool:
        return self.origin is not None and self.origin.is_synthetic


# The models in the sample policy of version 0.1, which recorded no origins.
FIRST_SAMPLE = frozenset(
    """99ba6bb1f9e4 3678972dc608 606034329880 732151a6d77e 42048f9de9a5 3bb6e0a67501 40e5c9e30428
    edd3edcb0f02 6df4e2824b98 ae74db2de9b8 57efbf3ec510 6e37a9044a37 6795041d39a2""".split()  # noqa: SIM905
)


def digest_of(model: Any) -> str:
    """Of its figures alone: not of names or captions, which can change while it stays the same model."""
    if isinstance(model, Scorecard):
        model = model.calibration
    elif isinstance(model, FittedTakeUp):
        model = model.demand.level
    elif isinstance(model, Scenarios):
        model = model.table
    elif isinstance(model, tuple) and isinstance(model[0], Curve):
        model = [(curve.default, curve.prepaid) for curve in model]
    figures = _numbers(to_jsonable_python(model))
    return sha256((model if isinstance(model, str) else json.dumps(list(figures))).encode()).hexdigest()[:12]


def _numbers(content: Any) -> Iterator[float]:
    """Zeros are left out, so that a setting that a later version adds, and that is off, changes nothing."""
    if isinstance(content, dict | list):
        for item in content.values() if isinstance(content, dict) else content:
            yield from _numbers(item)
    elif isinstance(content, int | float) and content:
        yield float(content)
