"""Opens a head-office page, importing its libraries in a worker so that the window stays alive."""

from PySide6.QtWidgets import QApplication, QWidget

from ui.jobs import wait_for
from ui.workspace import Workspace


def _import_services(_: object) -> None:
    pass


def office_page(name: str, workspace: Workspace) -> QWidget:
    """Builds the page named "Book", "Optimise" or "Models", once its libraries have loaded."""
    wait_for(QApplication.activeWindow(), "Opening", _import_services)
    from ui.office import book, models, optimise

    return {"Book": book, "Optimise": optimise, "Models": models}[name].build(workspace)
