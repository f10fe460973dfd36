"""`selfcheck`: shows whether an installed copy works."""

from services.system.about import licences
from ui.app import open_window, start_application
from ui.cli.options import Options
from ui.cli.output import show
from ui.pages import PAGES


def run(options: Options) -> None:
    app = start_application()
    window = open_window(app, options.policy)
    pages = [name for name in PAGES if window.rail_buttons[name].isVisible()]
    for name in pages:
        window.open_page(name)
        app.processEvents()
    window.close()
    result = {"pages": pages, "platform": app.platformName(), "has_licences": "PySide6" in licences()}
    show(options.json, result, f"The window opened, with {len(pages)} pages.")
