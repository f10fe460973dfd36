"""The Rate tab: what each rate earns, with a marker to drag."""

from decimal import Decimal

import pyqtgraph as pg
from PySide6.QtCore import Signal

from services.desk.views.plots import profit_plot, take_up_plot
from services.desk.views.summary import Summary
from ui.desk.tabs import QuoteTab
from ui.theme import colours
from ui.widgets.basics import Label, column, row
from ui.widgets.chart import Chart
from ui.workspace import Workspace


class RateTab(QuoteTab):
    title = "Rate"
    rate_chosen = Signal(Decimal)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.profit, self.take_up = Chart(workspace.style), Chart(workspace.style)
        self.words, self.basis = Label(role="strong"), Label(role="muted")
        self.marker = pg.InfiniteLine(movable=True, label="Offer: drag", labelOpts={"position": 0.06})
        self.marker.setZValue(10)
        self.marker.setCursor(pg.QtCore.Qt.CursorShape.SizeHorCursor)
        self.marker.sigDragged.connect(self._dragged)
        self.profit.area.vb.addItem(self.marker, ignoreBounds=True)
        self._halves = row((self.profit, 5), (self.take_up, 3))
        self.setLayout(column((self._halves, 1), self.words, self.basis, margin=8, spacing=3))

    def fit(self, is_narrow: bool) -> None:
        super().fit(is_narrow)
        self.profit.setMinimumHeight(240 if is_narrow else 0)

    def _dragged(self) -> None:
        self.rate_chosen.emit(self._workspace.policy.rules.nearest_tick(self.marker.value()))

    def show_quote(self, summary: Summary, *, for_customer: bool) -> None:
        quote, theme = summary.quote, colours()
        self.profit.show_plot(profit_plot(quote))
        self.take_up.setHidden(quote.response.take_ups is None)
        if quote.response.take_ups is not None:
            self.take_up.show_plot(take_up_plot(quote))
        self.marker.setPen(theme["accent"], width=3)
        self.marker.setHoverPen(theme["accent"], width=6)
        self.marker.label.setColor(theme["accent"])
        self.marker.label.fill = pg.mkBrush(theme["surface"])
        self.marker.setBounds((quote.response.rates[0], quote.response.rates[-1]))
        if not self.marker.moving:
            self.marker.setValue(float(quote.priced_rate))
        is_opening = quote.rates.from_payment == 1  # a later rate is changed in its own line of the form
        self.marker.setMovable(is_opening)
        self.marker.label.setFormat("Offer: drag" if is_opening else f"Offer{summary.priced_from}")
        self.words.setText(summary.rate_words())
        self.basis.setText(f"Recommended: {summary.basis}")
