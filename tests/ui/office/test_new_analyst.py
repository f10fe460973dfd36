"""What a new analyst trips over: paper, slow typing, and assumptions that must be in sight."""

from PySide6.QtTest import QTest

from services.language.numbers import PLAIN
from services.policy.draft import Draft
from services.policy.starter import Answers, LoanKind, new_policy
from services.reports.paper_tables import for_paper
from services.tables.report import Report, Series
from tests.support import pdf_pages
from tests.ui.driving import (
    enter,
    fill,
    finish,
    open_tab,
    open_tool,
    press,
    previewed,
    run_sample,
    run_tool,
    visible_text,
)
from tests.ui.office.test_importing import choose
from ui.office.importing import dialog as import_dialog
from ui.office.policy.publishing import Effects

TAPE = "id,amount,term,rate,grade," + ",".join(f"note{n}" for n in range(60)) + "\n"
TAPE += "".join(f"L{row},{1234567 + row}.89,60,8,Ba1" + ",some remark" * 60 + "\n" for row in range(30))


def own_bank():
    return new_policy(Answers(name="Harbour Bank", products=[{"kind": kind} for kind in list(LoanKind)[:2]]))


def printed(tool, user, folder):
    user.paths = [folder / "report.pdf"]
    press(tool, "PDF…")
    return pdf_pages(folder / "report.pdf")


def test_a_wide_tape_prints_its_main_columns_and_names_the_product_assumed(window, user, tmp_path):
    (tmp_path / "tape.csv").write_text(TAPE)
    tool = open_tool(window, "Book", "Price a tape")
    tool.fields["file"].open(tmp_path / "tape.csv")
    press(previewed(tool.fields["file"]), "Use this file")
    assert "all are taken as SME term loan" in run_tool(tool).headline
    pages = printed(tool, user, tmp_path)
    assert len(pages) <= 2
    assert all(words in " ".join(pages) for words in ("25,032.", "floor_rate", "The main columns only. Excel has all."))


def test_a_table_too_wide_for_paper_is_printed_in_strips():
    columns = [Series("Name", ["First", "Second"]), *(Series(f"Sum {n}", [1e9 + n, 2.5], 2) for n in range(20))]
    strips = for_paper(Report("Sums", columns), PLAIN)
    assert [strip.columns[0].heading for strip in strips] == ["Name"] * 4
    assert [column.heading for strip in strips for column in strip.columns[1:]] == [f"Sum {n}" for n in range(20)]
    assert all(len("  ".join(strip.shown_rows(PLAIN)[0])) <= 100 for strip in strips)


def test_a_value_for_all_rows_is_read_once_it_is_typed(window, user, tmp_path, monkeypatch):
    (tmp_path / "tape.csv").write_text(TAPE)
    tool, user.paths = open_tool(window, "Book", "Price a tape"), [tmp_path / "tape.csv"]
    press(tool.fields["file"], "Open…")
    dialog, readings, read = previewed(tool.fields["file"]), [], import_dialog.preview
    choose(dialog.mapping["product"], "The same for all:")
    monkeypatch.setattr(import_dialog, "preview", lambda *asked: readings.append(asked) or read(*asked))
    QTest.keyClicks(dialog.values["product"], "Mortgage")
    dialog.accept()
    assert [options.values for _, _, options, *_ in readings] == [{"product": "Mortgage"}]
    assert "names no product" not in run_tool(tool).headline


def test_a_sheet_made_from_the_sample_says_so_under_the_banks_own_name(window, policy, user, tmp_path):
    window.workspace.use_draft(policy.changed(is_sample=False))
    tool = open_tool(window, "Optimise", "Rate card")
    run_sample(tool)
    enter(tool.to_print, "Rate sheet")
    assert "synthetic data" in printed(tool, user, tmp_path)[0]


def test_a_first_policy_shows_its_rates_before_it_is_published(window):
    window.workspace.use_draft(own_bank())
    page = window.open_page("Policy")
    open_tab(page.tabs, "Edit and publish")
    effects = next(each for each in page.findChildren(Effects))
    effects.refresh()
    finish(effects)
    examples = effects.examples.rows.report
    assert [column.heading for column in examples.columns] == ["Example", "Floor, %", "Rate"]
    open_tab(effects, "Rates by grade and term")
    finish(effects.grid)
    assert [column.heading for column in effects.grid.rows.report.columns] == ["Product", "Grade", "Months", "Rate"]
    assert effects.examples.rows.text(0, 2) in effects.grid.rows.report.columns[-1].values


def test_the_checklist_does_not_call_a_faulty_draft_ready(window):
    page = window.open_page("Policy")
    window.workspace.keep_draft(Draft(own_bank(), {"name": ""}))
    assert "has a fault" in visible_text(open_tab(page.tabs, "Checklist"))


def test_a_sole_sector_is_kept_when_the_example_is_typed_over(window, page):
    window.workspace.use(own_bank())
    fill(page.form.fields, name="Harbour Bakery")
    assert page.form.fields["sector"].typed() == window.workspace.policy.sectors[0]
