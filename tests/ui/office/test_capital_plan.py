from PySide6.QtWidgets import QApplication

from tests.support import pdf_pages
from tests.ui.driving import fill, finish, open_tool, press, run_sample, run_tool


def test_the_sample_plan_is_within_its_limits_and_prints(window, user, tmp_path):
    tool = open_tool(window, "Optimise", "Capital plan")
    data = run_sample(tool).data
    assert max(item["share"] for item in data["assets"]) <= 30 + 1e-6
    user.paths = [tmp_path / "plan.pdf"]
    press(tool, "PDF…")
    assert "then default" in " ".join(pdf_pages(tmp_path / "plan.pdf"))


def test_a_pasted_plan_is_edited_and_tightened(window):
    tool = open_tool(window, "Optimise", "Capital plan")
    QApplication.clipboard().setText(
        "id\trate\trating\tyears\trecovery\trisk_weight\nrisky\t12\tZ\t1\t30\t100\ncash\t3\t\t\t\t0\n"
    )
    press(tool.grid, "Paste")
    fill(tool.fields, investable="100", other_assets="0", liabilities="65", max_share="", worst_path_ratio="")
    assert "row 1, column rating" in run_tool(tool).headline
    tool.grid.editor.item(0, 1).setText("B")
    assert "more than the 5.00% asked" in run_tool(tool).warnings[0]
    press(tool, "Show the tightened plan")
    finish(tool)
    assert tool.results.findings.data["breach_probability"] == 0
