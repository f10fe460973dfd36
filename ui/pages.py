"""The window's pages. Each is loaded when first opened, which keeps pandas, scipy and Pyomo out of the start."""

from importlib import import_module

from PySide6.QtWidgets import QApplication, QWidget

from domain.progress import Progress
from ui.door import load
from ui.jobs import wait_for
from ui.workspace import Workspace

# In the order of the rail. Each takes the Workspace and returns the page.
_BUILDERS = {
    "Quote": "ui.desk.quote_page:QuotePage",
    "Saved quotes": "ui.desk.saved_page:SavedPage",
    "Book": "ui.office.book:build",
    "Optimise": "ui.office.optimise:build",
    "Models": "ui.office.models:build",
    "Policy": "ui.office.policy.page:PolicyPage",
}
PAGES = tuple(_BUILDERS)
ANALYSTS_PAGES = ("Book", "Optimise", "Models")
# Between them, these bring every heavy library that the analysts' pages use.
_ANALYSTS_SERVICES = (
    "services.office.book.review",
    "services.office.capital_plan.report",
    "services.office.models.take_up_report",
    "services.office.models.validation",
    "services.samples.file_kinds",
)


def import_analysts_services(_: Progress) -> None:
    """Takes seconds, so it is done in a worker, and the window stays alive."""
    for name in _ANALYSTS_SERVICES:
        import_module(name)


def build_page(name: str, workspace: Workspace) -> QWidget:
    """A new page, for one of `PAGES`. Raises CancelledError if the program closes while its libraries load."""
    if name in ANALYSTS_PAGES:
        wait_for(QApplication.activeWindow(), "Opening", import_analysts_services)
    return load(_BUILDERS[name])(workspace)
