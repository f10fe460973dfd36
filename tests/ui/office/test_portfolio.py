import openpyxl

from tests.ui.driving import fill, finish, open_tool, press, run_sample


def test_the_book_is_reviewed_stressed_exported_and_written_into_the_draft(window, user, tmp_path):
    tool = open_tool(window, "Book", "Review")
    fill(tool.fields, scenarios="4000", lgd_rise="0")
    tool.fields["history"].take_sample()
    data = run_sample(tool).data
    assert abs(data["stressed"]["expected_loss"] - 2 * data["expected_loss"]) < 0.01
    user.paths = [tmp_path / "review.xlsx"]
    press(tool, "Excel…")
    book = openpyxl.load_workbook(tmp_path / "review.xlsx")
    assert "at today's funding" in str(list(book["Review"].values))
    assert book["Largest contributors"]["G2"].value == max(cell.value or 0 for cell in book["Loans"]["G"][1:])
    tool.model.editor.setCurrentIndex(1)
    press(tool, "Adopt")
    finish(tool)
    assert window.workspace.draft.capital.method == "economic"


def test_the_other_tools_run_on_their_samples(window):
    assert dict(run_sample(open_tool(window, "Book", "Price a tape")).figures)["Loans priced"] == "2,500"
    assert len(run_sample(open_tool(window, "Book", "Copulas")).data["families"]) == 4
    assert any(loan["granted"] for loan in run_sample(open_tool(window, "Optimise", "Pipeline")).data["loans"])
