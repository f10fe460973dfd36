from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from tests.support import pdf_pages
from tests.ui.driving import fill, finish, open_tab, open_tool, press, run_sample, run_tool
from ui.desk.rate_tab import RateTab


def spot(chart, x, y):
    return chart.canvas.mapFromScene(chart.area.vb.mapViewToScene(QPointF(x, y)))


def test_dragging_the_marker_sets_the_rate(page, qtbot):
    open_tab(page.tabs, "Rate")
    chart, recommended = page.tabs.tab(RateTab).profit, float(page.quote.offer.rate)
    canvas = chart.canvas.viewport()
    qtbot.wait(30)
    QTest.mouseMove(canvas, spot(chart, recommended, 100))
    QTest.mousePress(canvas, Qt.MouseButton.LeftButton, pos=spot(chart, recommended, 100))
    for step in (0.3, 0.6, 1):
        qtbot.wait(30)
        QTest.mouseMove(canvas, spot(chart, recommended + step, 100))
    QTest.mouseRelease(canvas, Qt.MouseButton.LeftButton, pos=spot(chart, recommended + 1, 100))
    assert abs(float(page.form.fields["rate"].typed()) - recommended - 1) < 0.11
    assert "you give up" in page.tabs.tab(RateTab).words.text()


def test_the_form_asks_what_the_model_uses(page):
    assert list(page.form.features.fields) == ["channel"]
    fill(page.form.features.fields, channel="Branch")
    loyal = page.quote.offer.rate
    fill(page.form.features.fields, channel="Broker")
    assert page.quote.offer.rate < loyal


def test_a_take_up_model_is_fitted_and_adopted(window):
    tool = open_tool(window, "Models", "Take-up")
    run_sample(tool)
    tool.model.put("Network")
    press(tool, "Adopt")
    finish(tool)
    assert window.workspace.draft.products[0].takeup_model.demand.units


def test_a_rate_card_its_frontier_and_an_unreachable_target(window, user, tmp_path, qtbot):
    tool = open_tool(window, "Optimise", "Rate card")
    fill(tool.fields, rising=True)
    assert run_tool(tool).data["status"] == "optimal"
    point = run_sample(tool).data["frontier"][12]
    chart = tool.results.findChildren(type(window.open_page("Quote").tabs.tab(RateTab).profit))[-1]
    window.open_page("Optimise")
    qtbot.wait(30)
    QTest.mouseClick(
        chart.canvas.viewport(), Qt.MouseButton.LeftButton, pos=spot(chart, point["loans"], point["profit"])
    )
    assert tool.results.findings.data["profit"] == point["profit"]
    user.paths = [tmp_path / "card.pdf"]
    press(tool, "PDF…")
    assert "B3 Online" in " ".join(pdf_pages(tmp_path / "card.pdf"))
    fill(tool.fields, loans="1m")
    assert "The most is" in run_tool(tool).headline
