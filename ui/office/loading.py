"""Opens a head-office page, importing its libraries in a worker so that the window stays alive."""

from PySide6.QtWidgets import QApplication, QWidget

from ui.desk import Desk
from ui.jobs import wait_for


def _import_services(_: object) -> None:
    import services.capital_plan.telling
    import services.demand.comparison
    import services.intakes
    import services.portfolio.review
    import services.rating.validation  # noqa: F401


def office_page(name: str, desk: Desk) -> QWidget:
    wait_for(QApplication.activeWindow(), "Opening", _import_services)
    from ui.office import book, models, optimise

    return {"Book": book, "Optimise": optimise, "Models": models}[name].build(desk)
