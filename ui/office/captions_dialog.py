"""Where the analyst words the officer's rating form, and says what the loan itself gives."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QDialog, QWidget

from domain.errors import InputError
from services.office.models.captions import usual_caption
from services.office.models.validation import ScorecardFindings
from services.policy.ties import TIE_WORDS
from services.reports.findings import Findings
from ui.widgets.basics import Label, button, column, notice, row, scrolling
from ui.widgets.fields import Choice, Entry, Field
from ui.widgets.fitting import size_on_screen

_WIDTHS = (3, 4, 2, 4)


class CaptionsDialog(QDialog):
    def __init__(self, parent: QWidget, findings: ScorecardFindings, use: Callable[[Findings], None]) -> None:
        super().__init__(parent)
        self.setWindowTitle("The officer's form")
        self._findings, self._use, self.fault = findings, use, notice("error")
        self.lines: dict[str, dict[str, Field]] = {}
        cells: list[list[QWidget]] = [[Label(text, "strong") for text in ("Column", "Caption", "Unit", "Comes from")]]
        for term in findings.card.terms:
            caption, is_text = findings.card.caption(term.name), bool(term.coding.categories)
            ties = {tie: words for tie, words in TIE_WORDS.items() if tie.suits(is_text=is_text)}
            self.lines[term.name] = line = {
                "label": Entry(f"Caption of {term.name}", text=caption.label, caption_width=0),
                "unit": Entry(f"Unit of {term.name}", text=caption.unit, caption_width=0),
                "tie": Choice(f"Source of {term.name}", ties, caption_width=0),
            }
            line["tie"].put(caption.tie)
            line["tie"].changed.connect(partial(self._follow_tie, term.name))
            cells.append([Label(term.name, "muted"), *line.values()])
        body = scrolling(column(*(row(*zip(line, _WIDTHS, strict=True)) for line in cells), None, spacing=4, margin=4))
        buttons = row(None, button("Cancel", self.reject), button("Use these", self._finish, role="primary"))
        self.setLayout(column((body, 1), self.fault, buttons, margin=12))
        size_on_screen(self, QSize(780, min(130 + 33 * len(self.lines), 620)))

    def _follow_tie(self, factor: str) -> None:
        line = self.lines[factor]
        line["unit"].put(usual_caption(factor, line["tie"].typed()).unit)

    def _finish(self) -> None:
        changes = {factor: {key: field.typed() for key, field in line.items()} for factor, line in self.lines.items()}
        try:
            self._use(self._findings.reworded(changes))
        except InputError as error:
            self.fault.show_text(str(error))
        else:
            self.accept()
