"""The door to printing, for commands that need it only with --pdf."""

from pathlib import Path

from services.reports.sheet import Sheet


def write_pdf(sheet: Sheet, path: Path) -> list[str]:
    """Needs no display. Returns any warnings."""
    from ui.printing import write_pdf_headless  # noqa: PLC0415 - loads Qt

    return write_pdf_headless(sheet, path)
