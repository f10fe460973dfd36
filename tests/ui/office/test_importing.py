import openpyxl
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent

from tests.support import pdf_pages
from tests.ui.desk_work import begin
from tests.ui.driving import enter, fill, finish, give_file, open_tool, press, previewed, run_tool, visible_text

TAPE = "Sum lent;Term;Zins\n25.000;36;0.07\n3.500;oops;0.08\n"


def choose(choice, text):
    enter(choice, text)
    choice.editor.activated.emit(choice.editor.currentIndex())


def test_a_dropped_file_is_mapped_by_hand_and_remembered(window, user, tmp_path):
    tool, data = open_tool(window, "Book", "Price a tape"), QMimeData()
    field = tool.fields["file"]
    (tmp_path / "march.csv").write_text(TAPE)
    data.setUrls([QUrl.fromLocalFile(tmp_path / "march.csv")])
    field.dropEvent(
        QDropEvent(
            QPointF(5, 5), Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
        )
    )
    dialog = previewed(field)
    press(dialog, "Show the other columns")
    assert "no column for amount" in dialog.fault.text()
    choose(dialog.mapping["amount"], "Sum lent")
    choose(dialog.mapping["rate"], "Zins")
    choose(dialog.mapping["grade"], "The same for all:")
    dialog.values["grade"].insert("Ba1")
    dialog.values["grade"].textEdited.emit("Ba1")
    fill(dialog.settings, rates_as="0.075 means 7.5%", decimal="Comma")
    assert [dialog.rows.rows.text(0, place) for place in range(4)] == ["25,000.00", "36", "7.0000", "Ba1"]
    press(dialog, "Use this file")
    assert dict(run_tool(tool).figures)["Amount"] == "25,000.00"
    user.paths = [tmp_path / "out.xlsx"]
    press(tool, "Excel…")
    assert list(openpyxl.load_workbook(tmp_path / "out.xlsx")["Bad rows"].values)[1] == (
        3,
        "Term",
        '"oops" is not a number',
    )
    (tmp_path / "april.csv").write_text(TAPE.replace("25.000", "9.000"))
    give_file(field, user, tmp_path / "april.csv")
    assert dict(run_tool(tool).figures)["Amount"] == "9,000.00"


def test_a_doubt_deep_in_the_file_is_asked_about(window, user, tmp_path):
    tool = open_tool(window, "Book", "Price a tape")
    (tmp_path / "t.csv").write_text("amount;term;grade\n" + "900;12;B1\n" * 400 + "1.500;12;B1\n")
    give_file(tool.fields["file"], user, tmp_path / "t.csv")
    press(tool, "Price")
    finish(tool)
    assert "could have a decimal or a thousands mark" in previewed(tool.fields["file"]).fault.text()


def test_a_template_can_be_saved_and_used(window, user, tmp_path):
    tool, user.paths = open_tool(window, "Optimise", "Rate card"), [tmp_path / "t.xlsx"]
    press(tool, "Template")
    give_file(tool.fields["file"], user, tmp_path / "t.xlsx")
    assert run_tool(tool).data["status"] == "optimal"


def test_markup_in_a_name_stays_text_and_a_missing_letter_is_warned_of(page, user, tmp_path):
    name = '<img src="/etc/hostname"><b>Z'
    begin(page, amount="250k", term="60", name=name + "\U000e0100\U00016fe4\U0010fffd")
    user.paths = [tmp_path / "q.pdf"]
    press(page, "PDF…")
    assert "No font on this computer has" in user.told[0]
    assert name in pdf_pages(tmp_path / "q.pdf")[0]
    assert name in visible_text(page)


def test_the_preview_questions_a_unit_and_a_heading_and_takes_the_answers(window, user, tmp_path):
    (tmp_path / "t.csv").write_text("amount,term,Headline rate,pd\n120000,5,7.5,1.2\n45000,3,8.25,1.8\n")
    tool, user.paths = open_tool(window, "Book", "Price a tape"), [tmp_path / "t.csv"]
    press(tool, "Open…")
    dialog = previewed(tool.fields["file"])
    assert all(words in dialog.fault.text() for words in ("look more like years", "Is it the rate?"))
    assert "Not used: “Headline rate”" in dialog.account.toPlainText()
    dialog.units["term"].setCurrentText("years")
    enter(dialog.mapping["rate"], "Headline rate")
    dialog.mapping["rate"].editor.activated.emit(0)
    assert dialog.fault.text() == ""
    press(dialog, "Use this file")
    findings = run_tool(tool)
    assert (findings.warnings, findings.sections[0].parts[0].columns[4].values[0]) == ([], 2404.55)
