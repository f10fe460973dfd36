"""Applies resources/theme.toml and the bundled font."""

import tomllib
from functools import cache
from string import Template
from typing import Any

from PySide6.QtGui import QColor, QFont, QFontDatabase, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

import resources

_ROLES = {
    "window": ("Window",),
    "surface": ("Base", "Button", "ToolTipBase"),
    "stripe": ("AlternateBase",),
    "text": ("WindowText", "Text", "ButtonText", "ToolTipText", "HighlightedText"),
    "muted": ("PlaceholderText",),
    "selection": ("Highlight",),
    "accent": ("Link", "Accent"),
}


@cache
def _theme() -> dict[str, Any]:
    return tomllib.loads((resources.FOLDER / "theme.toml").read_text(encoding="utf-8"))


@cache
def _load_fonts() -> None:
    for path in sorted((resources.FOLDER / "fonts").glob("*.ttf")):
        QFontDatabase.addApplicationFont(str(path))


def product_font(points: float = 9.5) -> QFont:
    """Bundled, because with no system font Qt prints black boxes and reports nothing. Its figures are tabular."""
    _load_fonts()
    font = QFont("Noto Sans")
    font.setPointSizeF(points)
    font.setFeature(QFont.Tag("liga"), 0)  # a ligature cannot be searched for in a PDF
    return font


def is_dark() -> bool:
    """Of the palette in use, whatever the system prefers."""
    return QGuiApplication.palette().window().color().lightness() < 128


def colours(*, on_paper: bool = False) -> dict[str, str]:
    """Colours by role, in the theme in use. Paper is always light."""
    return _theme()["dark" if is_dark() and not on_paper else "light"]


def apply_palette(app: QApplication, *, dark: bool) -> None:
    """Sets colours and font. A window that is open must then take its `style_sheet` again."""
    chosen = _theme()["dark" if dark else "light"]
    palette = QPalette(QColor(chosen["surface"]), QColor(chosen["window"]))
    for name, roles in _ROLES.items():
        for role in roles:
            palette.setColor(getattr(QPalette.ColorRole, role), QColor(chosen[name]))
            if name == "text":
                palette.setColor(
                    QPalette.ColorGroup.Disabled, getattr(QPalette.ColorRole, role), QColor(chosen["edge"])
                )
    if app.style().name() != "fusion":
        app.setStyle("Fusion")
    app.setFont(product_font())
    app.setPalette(palette)


def style_sheet(*, is_compact: bool) -> str:
    """In the palette's theme, for a window.

    Set on the application, it would style each new widget again every time that it was put in a layout.
    """
    icons = (resources.FOLDER / "icons").as_posix()
    return Template(_theme()["style_sheet"]).substitute(colours(), icons=icons) + _theme()["compact_sheet"] * is_compact
