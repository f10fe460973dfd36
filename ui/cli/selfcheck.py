"""The subcommand that shows whether an installed copy works."""

from ui.cli.arguments import Commands, Options, command
from ui.cli.output import show


def add_commands(commands: Commands) -> None:
    command(commands, "selfcheck", "Open the window, visit every page, and close it.", _selfcheck)


def _selfcheck(options: Options) -> None:
    from services.system.about import licences
    from ui.app import open_window, start_application
    from ui.window import PAGES

    app = start_application()
    window = open_window(app, options.policy)
    pages = [name for name in PAGES if window.rail_buttons[name].isVisible()]
    for name in pages:
        window.open_page(name)
        app.processEvents()
    window.close()
    result = {"pages": pages, "platform": app.platformName(), "has_licences": "PySide6" in licences()}
    show(options.json, result, f"The window opened, with {len(pages)} pages.")
