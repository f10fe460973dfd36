"""A few fields in a dialog, which stays open until what they ask for has been done."""

from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtWidgets import QDialog, QWidget

from domain.errors import InputError
from ui.widgets.basics import Label, button, column, notice, row
from ui.widgets.fields import Field, read_fields


class FormDialog(QDialog):
    """`act` takes the fields' values. An InputError from it is marked on its field, and nothing typed is lost."""

    def __init__(
        self,
        parent: QWidget,
        words: str,
        fields: Mapping[str, Field],
        verb: str,
        act: Callable[[dict[str, Any]], object],
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(verb)
        self.fields, self.fault, self._act = dict(fields), notice("error"), act
        go = button(verb, self._finish, role="primary")
        go.setDefault(True)
        actions = row(None, button("Cancel", self.reject), go)
        self.setLayout(column(Label(words), *self.fields.values(), self.fault, actions, margin=14))
        self.setMinimumWidth(440)
        self.finished.connect(self.deleteLater)

    def _finish(self) -> None:
        self.fault.show_text("")
        try:
            if (values := read_fields(self.fields)) is not None:
                self._act(values)
                self.accept()
        except InputError as error:
            field = self.fields.get(error.field or "")
            (field.mark if field else self.fault.show_text)(str(error))
