"""Where the offered rate stands between losing money and the cap."""

from math import sqrt

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPolygonF
from PySide6.QtWidgets import QWidget

from services.desk.views.summary import Summary
from ui.theme import colours

_BANDS = (("Loses money", "bad"), ("Below the hurdle", "warn"), ("Earns the hurdle", "good"), ("Above the cap", "bad"))
_DEAR_BANDS = (*_BANDS[:3], ("Too dear", "warn"), _BANDS[3])  # where the policy limits the margin
# Shares of the width, by the number of bands: true proportions would squeeze the part that matters.
_EDGES = {4: (0, 0.17, 0.39, 0.86, 1), 5: (0, 0.15, 0.35, 0.71, 0.86, 1)}
_CENTRED = Qt.AlignmentFlag.AlignCenter


class RateScale(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setFixedHeight(56)
        self._summary: Summary | None = None

    def show_quote(self, summary: Summary | None) -> None:
        # With the floor above the cap no rate earns the hurdle, and the bands would say that some do.
        if summary and (summary.shown_floor or 0) > summary.quote.rates.highest:
            summary = None
        self._summary = summary
        self.setAccessibleName(", ".join(self._captions()) if summary else "")
        self.update()

    def _least_rates(self) -> tuple[float | None, float | None]:
        """The break-even and the floor: the loan's own, where it has other income."""
        assert self._summary is not None
        quote = self._summary.quote
        return quote.rates.own_break_even if quote.has_two_floors else quote.rates.break_even, self._summary.shown_floor

    def _bounds(self) -> list[float]:
        assert self._summary is not None
        rates = self._summary.quote.rates
        # A floor that does not exist lies beyond one end of the scale or the other.
        absent = 0 if self._summary.quote.profit.clv > 0 else rates.highest
        inner = [min(max(absent if rate is None else rate, 0), rates.highest) for rate in self._least_rates()]
        dear = [] if rates.ceiling is None else [rates.ceiling]
        return [0, *inner, *dear, rates.highest, 1.5 * rates.highest + 1]

    def _captions(self) -> list[str]:
        assert self._summary is not None
        rates, percent = self._summary.quote.rates, self._summary.percent
        break_even, floor = map(self._summary.least_rate, self._least_rates())
        own = "own " if self._summary.quote.has_two_floors else ""
        return [
            f"{own}break-even {break_even}",
            f"{own}floor {floor}",
            *([] if rates.ceiling is None else [f"limit {percent(rates.ceiling)}"]),
            f"cap {percent(rates.highest)}",
        ]

    def position(self, rate: float) -> float:
        """As a share of the width."""
        bounds = self._bounds()
        edges = _EDGES[len(bounds) - 1]
        band = max(place for place, bound in enumerate(bounds[:-1]) if rate > bound or (place < 3 and rate == bound))
        within = min(1, (rate - bounds[band]) / (bounds[band + 1] - bounds[band] or 1))
        return edges[band] + (edges[band + 1] - edges[band]) * (sqrt(within) if band == 2 else within)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._summary is None:
            return
        theme, width = colours(), self.width()
        bands: tuple[tuple[str, str], ...] = _BANDS if self._summary.quote.rates.ceiling is None else _DEAR_BANDS
        edges = _EDGES[len(bands)]
        if self._summary.quote.has_two_floors:
            bands = (("Loses alone", "bad"), ("Needs other income", "warn"), *bands[2:])
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for place, (name, tone) in enumerate(bands):
                band = QRectF(edges[place] * width + 1, 11, (edges[place + 1] - edges[place]) * width - 2, 24)
                painter.fillRect(band, QColor(theme[f"{tone}_fill"]))
                painter.setPen(QColor(theme[tone]))
                painter.drawText(band, _CENTRED, name)
            painter.setPen(QColor(theme["muted"]))
            for edge, caption in zip(edges[1:], self._captions(), strict=False):
                painter.drawText(QRectF(edge * width - 90, 37, 180, 18), _CENTRED, caption)
            if self._summary.quote.has_rate:
                x = min(max(self.position(float(self._summary.quote.priced_rate)) * width, 7), width - 7)
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(QColor(theme["accent"]))
                painter.drawPolygon(QPolygonF([QPointF(x - 7, 1), QPointF(x + 7, 1), QPointF(x, 15)]))
