"""A chart as figures and words, for the window or a sheet to draw."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from domain.arrays import Array


@dataclass(frozen=True)
class Trace:
    """One series of a chart, with `x` and `y` of one length. An empty name keeps it out of the legend."""

    name: str
    x: Sequence[float] | Array
    y: Sequence[float] | Array
    kind: Literal["line", "dashed", "points", "bars"] = "line"
    colour: int | None = None  # position in the theme's list; by default the trace's own position


@dataclass(frozen=True)
class Plot:
    """Traces on one pair of axes, in the units that the axes' titles give. A mark is a name and an x."""

    title: str
    x_title: str
    y_title: str
    traces: Sequence[Trace]
    marks: Sequence[tuple[str, float]] = ()  # named upright lines
    categories: Sequence[str] = ()  # names for x = 0, 1, ...
    decimals: int = 2  # of a value under the pointer
    pickable: bool = False  # a click on a point of the first trace means something
