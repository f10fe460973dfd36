"""Opening a file of grades. It is apart from its dialog because reading tables is slow to load."""

from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QWidget

from services.office.models.scale_file import read_scale
from services.policy.origins import Origin
from services.policy.starter import FirstGrade
from services.tables.columns import AmbiguityError, ReadOptions
from ui.widgets.dialogs import choose


def open_scale(parent: QWidget, path: Path, today: date) -> tuple[tuple[FirstGrade, ...], Origin, list[str]] | None:
    """Asks whatever the file leaves open. None if that is cancelled."""
    options = ReadOptions()
    while True:
        try:
            return read_scale(path, options, today)
        except AmbiguityError as question:
            if question.field not in ("rates_as", "decimal", "sheet"):
                raise
            if (answer := choose(parent, str(question), question.choices)) is None:
                return None
            settled: dict[str, Any] = {question.field: answer}
            options = replace(options, **settled)
