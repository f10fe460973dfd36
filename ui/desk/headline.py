"""The answer, first and large."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame

from services.desk.quoting.quote import Decision
from services.desk.views.summary import Summary
from ui.desk.rate_scale import RateScale
from ui.widgets.basics import Label, Tile, column, notice, row

_TONES = {Decision.APPROVE: "good", Decision.REFER: "warn", Decision.DECLINE: "bad"}
_BLANK = "–"


class Headline(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("card")
        self.rate = Tile("The nominal yearly interest rate.", "hero")
        self.payment = Tile("The regular payment, with the fees and charges that come with each.")
        self.apr = Tile("Annual percentage rate: the yearly cost with all fees.")
        self.raroc = Tile("RAROC: lifetime profit after tax, as a yearly return on the capital held.")
        self.floor = Tile(
            "The floor: the lowest rate that earns the hurdle. Below it you need approval, or other income."
        )
        self.total = Tile("Interest and fees over the whole loan.")
        self.verdict, self.warnings = Label(), notice("muted")
        self.scale = RateScale()
        self._is_compact = self._for_customer = False
        self._tiles = (self.rate, self.payment, self.apr, self.raroc, self.floor, self.total)
        for tile in self._tiles:
            tile.caption.setWordWrap(True)
            tile.caption.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._figures = figures = row(*((tile, 1) for tile in self._tiles), spacing=18)
        self._layout = column(figures, self.verdict, self.warnings, self.scale, margin=12, spacing=6)
        self.setLayout(self._layout)

    def fit(self, is_compact: bool) -> None:
        """On a small screen the figures are smaller, and the scale gives its room to the tabs."""
        self._is_compact = is_compact
        self._figures.setSpacing(8 if is_compact else 18)
        self._layout.setSpacing(3 if is_compact else 6)
        self._layout.setContentsMargins(*[6 if is_compact else 12] * 4)
        for tile in self._tiles:  # of one height, so that they stay in line when a caption wraps
            tile.figure.setFixedHeight(30 if is_compact else 48)
        self._turn(self._for_customer)

    def _turn(self, for_customer: bool) -> None:
        self._for_customer = for_customer
        for internal in (self.raroc, self.floor):
            internal.setHidden(for_customer)
        self.scale.setHidden(for_customer or self._is_compact)
        self.total.setHidden(not for_customer)

    def show_problem(self, message: str, *, for_customer: bool, is_fault: bool) -> None:
        for tile in self._tiles:
            tile.put(_BLANK, "")
        self._turn(for_customer)
        words = "Some details are missing or need correcting." if for_customer else message
        self.verdict.show_text(words, "warn" if is_fault else "info")
        self.warnings.show_text("")
        self.scale.show_quote(None)

    def show_quote(self, summary: Summary, *, for_customer: bool) -> None:
        quote, percent = summary.quote, summary.percent
        offer = quote.offer
        self.rate.put(summary.style.rate(offer.rate), summary.rate_caption(for_customer=for_customer))
        self.payment.put(summary.number(offer.payment), summary.payment_caption)
        self.apr.put(percent(offer.apr), quote.policy.rules.apr_label)
        self.total.put(summary.number(offer.total_cost), "total cost of credit")
        self.raroc.put(percent(quote.profit.raroc, 1), f"return; hurdle {summary.style.short(quote.profit.hurdle)}%")
        if quote.profit.lines["ancillary"]:
            self.raroc.caption.setText(
                f"{self.raroc.caption.text()}; loan alone {percent(quote.profit.raroc_alone, 1)}"
            )
        if not summary.shows_offer(for_customer=for_customer):
            for tile in self._tiles:
                tile.put(_BLANK, "")
            self.rate.put("No offer", "")
        self.floor.put(summary.least_rate(summary.shown_floor), summary.floor_caption)
        self._turn(for_customer)
        if for_customer:
            words = (
                "We cannot quote on these terms."
                if quote.decision is Decision.DECLINE
                else "Indicative, subject to credit approval."
            )
            self.verdict.show_text(f"Pending approval. {words}" if quote.is_pending else words, "muted")
        else:
            self.verdict.show_text(summary.verdict, _TONES[quote.decision])
        cautions = () if for_customer else summary.cautions
        self.warnings.show_text(" ".join((*summary.warnings, *cautions, summary.lapse)).strip())
        self.scale.show_quote(summary)
