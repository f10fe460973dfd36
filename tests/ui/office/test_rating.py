from threading import Event

import openpyxl

from tests.support import pdf_pages
from tests.ui.driving import fill, finish, open_tab, open_tool, press, run_sample, visible_text


def test_rating_a_business_from_its_accounts(page, user, tmp_path):
    press(page, "Rate…")
    form = page.form.grade.rating_form
    fill(form.accounts, total_assets="800k", total_debt="720k")
    assert form.fields["debt_to_assets"].typed() == "90"
    floor = page.quote.rates.floor
    fill(form.fields, industry_outlook="Growing")
    assert page.quote.rates.floor < floor
    assert page.quote.exposure.grade in form.outcome.text()
    fill(form.fields, current_ratio="-1")
    assert page.quote is None
    fill(form.fields, current_ratio="1.2")
    press(form, "Done")
    assert "Debt to assets is 90%" in visible_text(open_tab(page.tabs, "Rating"))
    fill(page.form.fields, grade="Baa1")
    assert page.quote is None
    fill(page.form.fields, override_reason="Parent guarantee")
    page.bar.sheet_choice.setCurrentText("Internal sheet")
    user.paths = [tmp_path / "i.pdf"]
    press(page, "PDF…")
    assert "Reason: Parent guarantee" in " ".join(pdf_pages(tmp_path / "i.pdf"))


def test_fitting_exporting_and_adopting_a_scorecard(window, user, tmp_path):
    tool = open_tool(window, "Models", "Scorecard")
    fill(tool.fields, long_run_rate="2.5")
    assert dict(run_sample(tool).figures)["Mean PD"] == "2.50%"
    user.paths = [tmp_path / "v.xlsx", tmp_path / "v.pdf"]
    press(tool, "Excel…")
    press(tool, "PDF…")
    assert {"Screening", "Bins", "Folds", "Grade tests"} <= set(openpyxl.load_workbook(tmp_path / "v.xlsx").sheetnames)
    assert "Weight of evidence" in " ".join(pdf_pages(tmp_path / "v.pdf"))
    press(tool, "Adopt")
    finish(tool)
    assert window.workspace.draft.products[0].scorecard != window.workspace.policy.products[0].scorecard
    fill(tool.fields, long_run_rate="3")
    assert tool.results.findings is None


def test_curves_and_a_matrix_are_adopted(window):
    for title, timing in (("Curves", "history"), ("Migration", "migration")):
        tool = open_tool(window, "Models", title)
        run_sample(tool)
        tool.product.put("Mortgage")
        press(tool, "Adopt")
        finish(tool)
        assert window.workspace.draft.product("Mortgage").risk.pd_timing == timing


def test_cancelling_and_closing_stop_a_job(window):
    tool, stopped = open_tool(window, "Models", "Curves"), []

    def endless(progress):
        try:
            while not Event().wait(0.005):
                progress.step(0.5)
        finally:
            stopped.append(True)

    tool.jobs.start(endless, print)
    press(tool, "Cancel")
    finish(tool)
    assert tool.results.headline.text() == "Cancelled."
    tool.jobs.start(endless, print)
    window.close()
    assert stopped == [True, True]
