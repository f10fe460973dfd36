"""Shows any Findings."""

from collections.abc import Sequence

from PySide6.QtCore import QBuffer, Qt, QTimer, Signal
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QPlainTextEdit, QSplitter, QTabWidget, QWidget

from services.language.numbers import NumberStyle
from services.reports.findings import Findings, Section
from services.reports.plots import Plot
from services.tables.report import Report
from ui.widgets.basics import Label, Tile, clear, column, notice, panel, row
from ui.widgets.chart import Chart
from ui.widgets.table import ReportView

_WARNINGS_IN_SIGHT = 2
_PICTURE_SIZE, _PICTURE_SHARPNESS = (620, 270), 3


def picture(plot: Plot, style: NumberStyle) -> bytes:
    """A plot as a PNG for paper."""
    chart = Chart(style, plot, on_paper=True)
    chart.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    chart.resize(*_PICTURE_SIZE)
    chart.show()
    image, buffer = QPixmap(chart.size() * _PICTURE_SHARPNESS), QBuffer()
    image.setDevicePixelRatio(_PICTURE_SHARPNESS)
    for _ in range(2):  # the axes take their width from the first painting
        image.fill(Qt.GlobalColor.white)
        chart.render(image, renderFlags=QWidget.RenderFlag.DrawChildren)
        chart.area.layout.activate()
    image.save(buffer, "PNG")
    chart.hide()
    chart.deleteLater()
    return bytes(buffer.data().data())


def _split(direction: Qt.Orientation, widgets: Sequence[QWidget]) -> QSplitter:
    splitter = QSplitter(direction, childrenCollapsible=False)
    for widget in widgets:
        splitter.addWidget(widget)
    splitter.setSizes([10_000] * len(widgets))
    return splitter


class ResultView(QWidget):
    picked = Signal(int)

    def __init__(self, style: NumberStyle) -> None:
        super().__init__()
        self._style = style
        self.findings: Findings | None = None
        self._tiles = row(spacing=28)
        self.headline, self.warnings, self.tabs = Label(), notice("warn"), QTabWidget()
        self.tabs.currentChanged.connect(self._draw)
        self._filler = QWidget()
        self.setLayout(column(self._tiles, self.headline, self.warnings, (self.tabs, 1), (self._filler, 1), spacing=6))

    def show_message(self, text: str, role: str = "muted") -> None:
        self.show_findings(Findings("", text))
        self.findings = None
        self.headline.show_text(text, role)

    def show_findings(self, findings: Findings) -> None:
        title, self.findings = self.tabs.tabText(self.tabs.currentIndex()), None
        clear(self._tiles)
        for caption, figure in findings.figures:
            tile = Tile("")
            tile.put(figure, caption)
            self._tiles.addWidget(tile)
        self._tiles.addStretch()
        self.headline.show_text(findings.headline, "bad" if findings.is_failure else "")
        hidden = len(findings.warnings) - _WARNINGS_IN_SIGHT
        more = [f"{hidden} more under Notes."] if hidden > 0 else []
        shown = [text if len(text) < 260 else f"{text[:250]}…" for text in findings.warnings[:_WARNINGS_IN_SIGHT]]
        self.warnings.show_text("\n".join([*shown, *more]))
        while page := self.tabs.widget(0):
            self.tabs.removeTab(0)
            page.deleteLater()
        for section in findings.sections:
            self.tabs.addTab(QWidget(), section.title)
        if findings.warnings or findings.notes:
            notes = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
            notes.setPlainText("\n\n".join([*findings.warnings, *findings.notes]))
            self.tabs.addTab(panel(column(notes, margin=6)), "Notes")
        self.tabs.setVisible(self.tabs.count() > 0)
        self._filler.setVisible(self.tabs.count() == 0)
        titles = [section.title for section in findings.sections]
        self.tabs.setCurrentIndex(titles.index(title) if title in titles else 0)
        self.findings = findings
        QTimer.singleShot(0, self, self._draw)  # after the headline is on screen

    def _draw(self) -> None:
        """A section is drawn when it is first looked at."""
        page = self.tabs.currentWidget()
        if self.findings is not None and page is not None and page.layout() is None:
            page.setLayout(column(self._section(self.findings.sections[self.tabs.currentIndex()]), margin=3))

    def _section(self, section: Section) -> QSplitter:
        """Two parts stand side by side, unless a table is too wide for that. The user can move the dividers."""
        is_wide = any(isinstance(part, Report) and len(part.columns) > 5 for part in section.parts)
        across = 1 if is_wide and sum(isinstance(part, Plot) for part in section.parts) < 2 else 2
        parts = [self._part(part, len(section.parts) > 1) for part in section.parts]
        lines = [
            _split(Qt.Orientation.Horizontal, parts[start : start + across]) for start in range(0, len(parts), across)
        ]
        return _split(Qt.Orientation.Vertical, lines)

    def _part(self, part: Report | Plot, is_titled: bool) -> QWidget:
        if isinstance(part, Plot):
            chart = Chart(self._style, part)
            if part.pickable:
                chart.picked.connect(lambda trace, point: None if trace else self.picked.emit(point))
                return panel(column((chart, 1), Label("Click a point to see its result.", "muted"), spacing=0))
            return chart
        title = [Label(part.title, "strong")] if is_titled else []
        notes = [Label(" ".join(part.notes), "muted")] if part.notes else []
        table = ReportView(self._style, part)
        table.shortens_text = True
        return panel(column(*title, (table, 1), *notes, spacing=3))
