"""Draws a Plot, with the nearest value shown under the pointer."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QCursor, QFontMetrics, QPainter, QResizeEvent
from PySide6.QtWidgets import QLabel, QSizePolicy, QToolTip, QWidget

from services.language.numbers import NumberStyle
from services.reports.plots import Plot, Trace
from ui.theme import colours
from ui.widgets.basics import column, tip

_LEFT_ROOM, _LINE_HEIGHT = 58, 17  # pixels
_SLANT = 40  # degrees
_LARGE_UNITS = ((1e9, "bn"), (1e6, "m"), (1e3, "k"))
_KEYS = {"line": "——", "dashed": "– –", "points": "•••", "bars": "|||"}


def _spoken(name: str) -> str:
    """A heading from a file, as words."""
    return name.replace("_", " ")


class _Axis(pg.AxisItem):
    """Names that do not fit side by side are slanted, and a title too long for its side wraps. Neither is cut."""

    def __init__(self, side: str, style: NumberStyle) -> None:
        super().__init__(side)
        self._numbers, self._room, self._is_slanted = style, 0, False
        self._slant: float = _SLANT
        self._names: Sequence[str] = ()
        self.enableAutoSIPrefix(False)
        self.setStyle(maxTickLevel=0, maxTextLevel=0)
        self.setTickDensity(1.5)

    def fit(self, length: int, names: Sequence[str] = ()) -> None:
        """`length` is about the axis's own, in pixels. The room that it takes does not follow the figures on it,
        or the chart would be laid out again at every keystroke."""
        self._names, metrics = [_spoken(name) for name in names], QFontMetrics(self.font())
        widest = max(map(metrics.horizontalAdvance, self._names), default=0)
        self._is_slanted = (widest + 6) * len(names) > length
        # The first of them leans out to the left, where there is only the other axis's room.
        self._slant = max(
            _SLANT,
            np.degrees(np.arccos(min(_LEFT_ROOM / max(metrics.horizontalAdvance("".join(self._names[:1])), 1), 1))),
        )
        lines = -(-metrics.horizontalAdvance(self.labelText) // max(length - 12, 40))
        self.label.setTextWidth(length if lines > 1 else -1)
        room = (_LEFT_ROOM if self.orientation == "left" else 42) + metrics.height() * max(lines - 1, 0)
        room += max(round(widest * np.sin(np.radians(self._slant))) - 6, 0) * self._is_slanted
        if room != self._room:
            self._room = room
            (self.setWidth if self.orientation == "left" else self.setHeight)(room)

    def _places(self, span: float, size: float) -> list[int]:
        """Slanted names need some room each, so of very many only some are written."""
        step = 1 + int(_LINE_HEIGHT * span / max(size, 1)) if self._is_slanted else 1
        return list(range(0, len(self._names), step))

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[Any]]]:
        return [(1, self._places(high - low, size))] if self._names else super().tickValues(low, high, size)

    def drawPicture(self, painter: QPainter, *specs: Any) -> None:
        super().drawPicture(painter, *specs)
        (low, high), size = self.range, self.geometry().width()
        for place in self._places(high - low, size) if self._is_slanted else ():
            painter.save()
            painter.setClipping(False)
            painter.translate(size * (place - low) / (high - low), 6)
            painter.rotate(-self._slant)
            side = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            painter.drawText(QRectF(-600, -10, 600, 20), side, self._names[place])
            painter.restore()

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        if self._names:
            return ["" if self._is_slanted else self._names[int(value)] for value in values]
        largest = max(map(abs, values), default=0)
        size, unit = next((pair for pair in _LARGE_UNITS if largest >= pair[0] and spacing >= pair[0] / 100), (1, ""))
        return [f"{self._numbers.short(value / size)}{unit}" if value else "0" for value in values]


class Chart(QWidget):
    """A plot that cannot be panned or zoomed. `on_paper` takes the colours for print, whatever the window's theme."""

    picked = Signal(int, int)  # the trace and the point nearest to a click

    def __init__(self, style: NumberStyle, plot: Plot | None = None, *, on_paper: bool = False) -> None:
        super().__init__()
        self._numbers, self._on_paper = style, on_paper
        self.shown: Plot | None = None
        self._items: list[Any] = []
        self._lines: list[Any] = []
        self.heading = QLabel()
        self.heading.setTextFormat(Qt.TextFormat.RichText)
        self.heading.setWordWrap(True)
        axes = {side: _Axis(side, style) for side in ("left", "bottom")}
        self.canvas = pg.PlotWidget(axisItems=axes, enableMenu=False)
        self.canvas.setAntialiasing(True)
        self.canvas.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.canvas.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.canvas.setMinimumSize(180, 130)
        self.canvas.scene().sigMouseMoved.connect(self._hover)
        self.canvas.scene().sigMouseClicked.connect(self._click)
        self.area = self.canvas.plotItem
        self.area.setMouseEnabled(False, False)
        self.area.hideButtons()
        self.area.showGrid(y=True, alpha=0.15)
        self.area.layout.setContentsMargins(2, 6, 14, 2)
        self.setLayout(column(self.heading, (self.canvas, 1), spacing=2))
        if plot is not None:
            self.show_plot(plot)

    def show_plot(self, plot: Plot) -> None:
        theme, before = colours(on_paper=self._on_paper), self.shown
        self.shown = plot
        palette = theme["series"].split()
        inks = [
            palette[(place if trace.colour is None else trace.colour) % len(palette)]
            for place, trace in enumerate(plot.traces)
        ]
        bars = [place for place, trace in enumerate(plot.traces) if trace.kind == "bars"]
        if before is None or _frame(before) != _frame(plot) or bars:
            self._draw_frame(plot, theme, inks)
            self.area.clear()
            self._items = [
                _item(trace, ink, bars.index(place) if place in bars else 0, len(bars))
                for place, (trace, ink) in enumerate(zip(plot.traces, inks, strict=True))
            ]
            self._lines = [_mark(name, place, theme) for place, (name, _) in enumerate(plot.marks)]
            for item in self._items + self._lines:
                self.area.addItem(item)
        else:
            for item, trace in zip(self._items, plot.traces, strict=True):
                item.setData(np.asarray(trace.x, dtype=float), np.asarray(trace.y, dtype=float))
        for line, (_, x) in zip(self._lines, plot.marks, strict=True):
            line.setValue(x)
        self.area.vb.prepareForPaint()  # now, or the chart is painted twice

    def _draw_frame(self, plot: Plot, theme: dict[str, str], inks: list[str]) -> None:
        self.setAccessibleName(plot.title)
        self.canvas.setBackground(theme["surface"])
        keys = [
            f'<nobr><b style="color: {ink}">{_KEYS[trace.kind]}</b> {escape(_spoken(trace.name))}</nobr>'
            for trace, ink in zip(plot.traces, inks, strict=True)
            if trace.name
        ]
        legend = f"<br>{'&nbsp;&nbsp; '.join(keys[:24])}" if len(keys) > 1 else ""
        self.heading.setText(
            f'<span style="color: {theme["text"]}"><b>{escape(_spoken(plot.title))}</b>{legend}</span>'
        )
        for side, title in (("bottom", plot.x_title), ("left", plot.y_title)):
            axis = self.area.getAxis(side)
            axis.setPen(theme["edge"])
            axis.setTextPen(theme["muted"])
            axis.setLabel(escape(_spoken(title)), color=theme["muted"])
        self._fit_axes()

    def _fit_axes(self) -> None:
        if self.shown is not None:
            bottom = self.area.getAxis("bottom")
            bottom.fit(self.canvas.width() - 80, self.shown.categories)
            self.area.getAxis("left").fit(self.canvas.height() - round(bottom.maximumHeight()))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_axes()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and (plot := self.shown):
            self.shown = None
            self.show_plot(plot)
        super().changeEvent(event)

    def nearest(self, position: QPointF) -> tuple[int, int] | None:
        """The trace and the point nearest to a position in the scene; None outside the axes, or with no points."""
        view = self.area.vb
        if self.shown is None or not view.sceneBoundingRect().contains(position):
            return None
        point, (wide, tall) = view.mapSceneToView(position), view.viewPixelSize()
        best = []
        for place, trace in enumerate(self.shown.traces):
            across, up = (np.asarray(trace.x) - point.x()) / wide, (np.asarray(trace.y, dtype=float) - point.y()) / tall
            distance = np.nan_to_num(np.hypot(across, up / 4), nan=np.inf)
            if len(distance):
                best.append((distance.min(), place, int(distance.argmin())))
        return min(best)[1:] if best else None

    def hover_text(self, place: int, index: int) -> str:
        assert self.shown is not None
        plot, trace = self.shown, self.shown.traces[place]
        x = float(trace.x[index])
        where = plot.categories[round(x)] if plot.categories else self._numbers.short(x, 2)
        value = self._numbers.number(trace.y[index], plot.decimals)
        return f"{trace.name}\n{plot.x_title}: {where}\n{plot.y_title}: {value}".strip()

    def _hover(self, position: QPointF) -> None:
        if found := self.nearest(position):
            QToolTip.showText(QCursor.pos(), tip(self.hover_text(*found)), self)

    def _click(self, event: Any) -> None:
        if found := self.nearest(event.scenePos()):
            self.picked.emit(*found)


def _frame(plot: Plot) -> tuple[object, ...]:
    """What is slow to draw, and seldom changes while the user types."""
    traces, marks = [(trace.name, trace.kind) for trace in plot.traces], [name for name, _ in plot.marks]
    return plot.title, plot.x_title, plot.y_title, tuple(plot.categories), traces, marks


def _mark(name: str, place: int, theme: dict[str, str]) -> Any:
    words = {"position": 0.95 - 0.11 * (place % 5), "color": theme["text"], "fill": theme["surface"]}
    return pg.InfiniteLine(pen=pg.mkPen(theme["muted"], style=Qt.PenStyle.DotLine), label=name, labelOpts=words)


def _item(trace: Trace, colour: str, lane: int, lanes: int) -> Any:
    x, y = np.asarray(trace.x, dtype=float), np.asarray(trace.y, dtype=float)
    if trace.kind == "bars":
        width = 0.8 * (np.diff(x).min() if len(x) > 1 else 1) / lanes
        return pg.BarGraphItem(
            x=x + width * (lane - (lanes - 1) / 2),
            height=np.nan_to_num(y),
            width=width,
            brush=colour,
            pen=pg.mkPen(None),
        )
    if trace.kind == "points":
        return pg.ScatterPlotItem(
            x[np.isfinite(y)], y[np.isfinite(y)], size=8 if len(x) > 1 else 13, brush=colour, pen=None
        )
    pen = pg.mkPen(colour, width=2, style=Qt.PenStyle.DashLine if trace.kind == "dashed" else Qt.PenStyle.SolidLine)
    return pg.PlotCurveItem(x, y, pen=pen, antialias=True, connect="finite")
