"""Choosing the bank's Excel template."""

from domain.errors import InputError
from services.policy.shapes import Shape
from ui.widgets.basics import Label, button, column, notice, panel, row
from ui.widgets.dialogs import EXCEL, choose_file, save_as
from ui.widgets.fields import Field


class ExcelTemplate(Field):
    def __init__(self, shape: Shape, caption_width: int) -> None:
        self._template, self._words, self.reading = "", Label(), notice("muted")
        self._remove = button("Remove", lambda: self.put(""), role="link")
        choose = button("Choose…", self._choose, "A workbook whose named cells take a quote's figures.", role="link")
        starter = button("Save a starter template…", self._save_starter, "With every name in place.", role="link")
        lines = column(row((self._words, 1), choose, self._remove), row(starter, None), self.reading, margin=0)
        super().__init__(shape.title, panel(lines), "", caption_width)

    def _choose(self) -> None:
        from services.desk.views.workbook import read_template  # noqa: PLC0415 - loads openpyxl

        if path := choose_file(self, "Excel template", EXCEL):
            try:
                template, reading = read_template(path)
            except InputError as error:
                self.mark(str(error))
            else:
                self.put(template)
                self.reading.show_text(reading)

    def _save_starter(self) -> None:
        from services.desk.views.workbook import write_starter  # noqa: PLC0415 - loads openpyxl

        save_as(self, "Quote template.xlsx", EXCEL, write_starter)

    def value(self) -> str:
        return self._template

    def put(self, typed: str) -> None:
        self._template = typed
        self._words.setText("In place" if typed else "None")
        self._remove.setVisible(bool(typed))
        self.reading.show_text("")
        self.changed.emit()
