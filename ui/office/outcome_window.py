"""What a file of outcomes cannot say for itself: how defaults are marked, and over what time they were counted."""

from services.language.numbers import NumberStyle
from services.office.models.watched import Window
from ui.office.importing.file_field import FileField
from ui.widgets.fields import Choice, Entry, Field


def values_entry(caption: str) -> Field:
    meaning = "The outcome's values that mean this, with commas between."
    return Entry(caption, meaning=meaning, hint="The usual words")


class OutcomeWindow:
    """No time is chosen at first, since a wrong default would multiply every PD."""

    def __init__(self, file: FileField, style: NumberStyle) -> None:
        self._file, self._is_sample = file, False
        self._span = Choice(
            "Defaults counted",
            {12: "Over one year", "months": "Over some months", "term": "Over each loan's life"},
            "PDs are for one year, so other outcomes are converted. A loan's life is taken from the term column.",
        )
        self._months = _Months("Months", style.read_months, "The months in which a default counted.", required=True)
        self.fields: dict[str, Field] = {
            "bad_value": values_entry("A default is"),
            "counted": self._span,
            "window": self._months,
        }
        self._span.changed.connect(self._show_months)
        file.changed.connect(self._follow_file)
        self._span.put(None)

    def _show_months(self) -> None:
        self._months.setHidden(self._span.typed() != "months")

    def _follow_file(self) -> None:
        """The samples count one year, which says nothing of the file that comes after them."""
        was_sample, self._is_sample = self._is_sample, self._file.name.text().startswith("Synthetic ")
        if was_sample or self._is_sample:
            self._span.put(12 if self._is_sample else None)
            self.fields["bad_value"].put("")


class _Months(Entry):
    def value(self) -> int | None:
        return None if self.isHidden() else int(super().value())


def take_window(values: dict[str, Window]) -> None:
    """Leaves the time under "window"."""
    counted = values.pop("counted")
    values["window"] = counted if values["window"] is None else values["window"]
