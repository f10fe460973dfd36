from threading import Event

import numpy as np
import openpyxl
import pandas as pd

from services.language.numbers import PLAIN
from services.language.words import answer_words
from tests.services.office.test_pairs import crossed_history
from tests.support import pdf_pages
from tests.ui.desk_work import begin
from tests.ui.driving import fill, finish, give_file, open_tab, open_tool, press, run_sample, run_tool, visible_text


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


def test_the_term_is_asked_once_and_the_form_is_worded_by_the_analyst(window, user, tmp_path):
    draw = np.random.default_rng(0)
    late, term = draw.integers(0, 3, 2000), draw.choice([36, 60], 2000)
    lost = draw.random(2000) < 0.02 * (1 + late) * np.where(term == 60, 5, 1)
    pd.DataFrame({"inq_last_6mths": late, "term": term, "defaulted": 1 * lost}).to_csv(tmp_path / "h.csv", index=False)
    tool = open_tool(window, "Models", "Scorecard")
    give_file(tool.fields["file"], user, tmp_path / "h.csv")
    press(tool, "Fit")
    assert tool.fields["counted"].error.text() == "Choose one."
    fill(tool.fields, counted="Over some months", window="30")
    assert "within 30 months" in run_tool(tool).headline
    press(tool, "Captions…")
    lines = tool.dialog.lines
    assert lines["term"]["tie"].editor.currentText() == "The term, in months"
    fill(lines["inq_last_6mths"], label="")
    press(tool.dialog, "Use these")
    assert "caption needs" in tool.dialog.fault.text()
    fill(lines["inq_last_6mths"], label="Recent searches", unit="count")
    press(tool.dialog, "Use these")
    fill(tool.fields, counted="Over each loan's life")
    run_tool(tool)
    press(tool, "Adopt")
    finish(tool)
    window.workspace.use(window.workspace.draft)
    page = window.open_page("Quote")
    begin(page, amount="50000", term="36")
    press(page, "Rate…")
    form = page.form.grade.rating_form
    assert [field.caption.text() for field in form.fields.values()] == ["Recent searches, count"]
    fill(form.fields, inq_last_6mths="0")
    short = page.quote.rating
    fill(page.form.fields, term="60")
    assert page.quote.rating.pd > 2 * short.pd
    assert form.outcome.text().split()[0] == page.quote.exposure.grade != short.grade


def test_monitoring_the_sample_finds_what_was_shifted(window):
    findings = run_sample(open_tool(window, "Models", "Monitoring"))
    assert [name for name, index in findings.data["stability"].items() if index > 0.1] == ["sales_growth"]
    assert findings.data["verdict"] == "watch"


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


def test_a_category_is_shown_without_its_underscores():
    assert answer_words("debt_consolidation", "", PLAIN) == "debt consolidation"


def test_the_analyst_chooses_between_the_plain_card_and_pairs(window, user, tmp_path):
    history = crossed_history(1500).rename(columns={"defaulted": "event"})
    history.assign(recoveries=history.event * 50, member_id=history.index).to_csv(tmp_path / "h.csv", index=False)
    tool = open_tool(window, "Models", "Scorecard")
    give_file(tool.fields["file"], user, tmp_path / "h.csv")
    assert tool.fields["factors"].value() == ("term", "job", "late")
    fill(tool.fields, counted="Over each loan's life", pairs="1")
    assert "1 pair" in run_tool(tool).headline
    press(tool, "Captions…")
    fill(tool.dialog.lines["late"], label="Days late")
    press(tool.dialog, "Use these")
    for model, pairs in (("Pairs", 1), ("Plain", 0)):
        tool.model.put(model)
        press(tool, "Adopt")
        finish(tool)
        card = window.workspace.draft.products[0].scorecard
        assert (len(card.pairs), card.caption("late").label) == (pairs, "Days late")
