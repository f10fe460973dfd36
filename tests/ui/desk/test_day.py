"""The officer's day, and head office's."""

import csv
from datetime import date

import pytest
from PySide6.QtGui import QImage

from services.desk.saved.search import search
from services.policy.draft import load_draft
from services.policy.installed import installed
from services.policy.signing import key_path, publish, read_published
from tests.support import edited, pdf_pages
from tests.ui.desk.test_quote_page import INTERNAL
from tests.ui.desk_work import begin
from tests.ui.driving import enter, fill, finish, open_tab, press, visible_text
from ui.desk.compare_tab import CompareTab
from ui.desk.options_tab import OptionsTab


@pytest.fixture
def install(policy, user, tmp_path):
    def installing(window, **changes):
        publish(
            edited(policy, {"name": "Spring", "is_sample": False, **changes}),
            "Pricing team",
            tmp_path / "p.json",
            date.today(),
        )
        user.paths, page = [tmp_path / "p.json"], window.open_page("Policy")
        press(page, "Install a policy…")
        assert ["Published by", "Pricing team"] in page.dialog.about.rows.report.shown_rows(window.workspace.style)
        press(page.dialog, "Install")
        return window.open_page("Quote")

    return installing


def test_a_whole_day(start_window, install, user, tmp_path):
    window = start_window()
    page = install(window, head_office_pages=False)
    assert not window.rail_buttons["Models"].isVisible()
    fill(page.form.fields, name="Harbour Bakery", sector="Services", amount="200k", term="60")
    press(page, "Rate…")
    rating = page.form.grade.rating_form
    fill(
        rating.accounts,
        total_assets="900k",
        total_debt="400k",
        current_assets="300k",
        current_liabilities="170k",
        sales="1.2m",
        net_income="70k",
        operating_income="120k",
        receivables="150k",
        last_sales="1.1m",
    )
    press(rating, "Done")
    open_tab(page.tabs, "Compare")
    press(page, "Add this version")
    fill(page.form.fields, rate=f"{page.quote.rates.floor - 0.3:.2f}")
    assert "Branch manager" in page.headline.verdict.text()
    open_tab(page.tabs, "Options")
    finish(page.tabs.tab(OptionsTab))
    next(
        button
        for button in page.tabs.tab(OptionsTab).findChildren(type(page.bar.pdf))
        if "upfront fee" in button.accessibleName()
    ).click()
    assert page.quote.decision == "approve"
    open_tab(page.tabs, "Compare")
    press(page, "Add this version")
    user.paths = [tmp_path / "options.pdf", tmp_path / "offer.pdf"]
    press(page, "PDF of all…")
    (options,) = pdf_pages(tmp_path / "options.pdf")
    assert "Option B" in options
    assert not INTERNAL.search(options)
    press(page, "PDF…")
    offered = page.quote
    window.close()

    window = start_window()
    install(window, **{"returns.hurdle": 18})
    saved = window.open_page("Saved quotes")
    enter(saved.search, "harbour")
    press(saved, "Accepted")
    press(saved, "Open")
    page, user.paths = window.open_page("Quote"), [tmp_path / "again.pdf", tmp_path / "outcomes.csv"]
    press(page, "PDF…")
    assert pdf_pages(tmp_path / "again.pdf") == pdf_pages(tmp_path / "offer.pdf")
    press(page, "Reprice")
    assert page.quote.request == offered.request
    assert "Since version 2: Floor rate" in page.standing.words.text()
    press(page, "Save")
    press(window.open_page("Saved quotes"), "Export outcomes…")
    assert [(quote.version, quote.status) for quote in saved.found] == [
        (3, "draft"),
        (2, "accepted"),
        (1, "superseded"),
    ]
    (row,) = csv.DictReader((tmp_path / "outcomes.csv").read_text().splitlines())
    assert (row["id"], row["accepted"], float(row["rate"])) == (offered.reference, "1", float(offered.offer.rate))


def test_unfinished_work_survives_a_crash(start_window, qtbot, home):
    page = start_window().open_page("Quote")
    fill(page.form.fields, name="Half done", product="Vehicle loan", amount="12x", day_count="Actual/360")
    qtbot.waitUntil((home / "unfinished.json").exists)
    assert start_window().open_page("Quote").form.state() == page.form.state()


def test_an_exception_prints_only_with_its_reason(page, user, tmp_path):
    fill(page.form.fields, rate="6")
    user.paths = [tmp_path / "q.pdf"]
    press(page, "PDF…")
    assert user.paths
    fill(page.form.fields, exception_reason="Matching a rival")
    press(page, "PDF…")
    sheet = pdf_pages(tmp_path / "q.pdf")[0]
    assert ("Pending approval" in sheet, "rival" in sheet) == (True, False)


def test_duplicating_deleting_backing_up_and_restoring(window, page, user, tmp_path):
    fill(page.form.fields, product="Business credit line", drawn="40", rate_cap="12")
    press(page, "Save")
    first, saved = page.quote, window.open_page("Saved quotes")
    user.paths = [tmp_path / "b.sqlite"] * 2
    press(saved, "Back up…")
    press(saved, "Duplicate")
    assert (page.quote.offer, page.quote.reference == first.reference) == (first.offer, False)
    press(window.open_page("Saved quotes"), "Delete…")
    assert saved.found == []
    press(saved, "Restore…")
    assert [quote.id for quote in saved.found] == [first.reference]


def test_the_customer_sees_nothing_internal_of_a_rich_deal(window, page):
    fill(page.form.fields, product="Business credit line", deposits="9000")
    open_tab(page.tabs, "Compare")
    press(page, "Add this version")
    press(page, "Income and deposits")
    press(page, "Customer view")
    cells = str(page.tabs.tab(CompareTab).table.rows.report.shown_rows(window.workspace.style))
    assert not INTERNAL.findall(visible_text(page, tooltips=True) + cells)
    assert not window.rail_buttons["Saved quotes"].isEnabled()


def test_an_expired_policy_warns_on_screen_and_paper(window, install, user, tmp_path):
    page = install(window, valid_until="2020-01-31")
    user.paths = [tmp_path / "q.pdf"]
    press(page, "PDF…")
    assert all(
        "expired on 31 Jan 2020" in text for text in (page.headline.warnings.text(), pdf_pages(tmp_path / "q.pdf")[0])
    )


def test_a_new_signer_is_taken_only_by_its_fingerprint(window, install, policy, user, tmp_path):
    install(window)
    key_path().unlink()
    signer, page = publish(policy, "Someone", tmp_path / "other.json", date.today()).signer, window.open_page("Policy")
    user.paths, user.types = [tmp_path / "other.json"] * 2, "0" * 32
    press(page, "Install a policy…")
    assert "not the fingerprint" in user.told[-1]
    user.types = signer
    press(page, "Install a policy…")
    press(page.dialog, "Install")
    press(page, "Go back to the previous one…")
    press(page.dialog, "Restore")
    assert window.workspace.policy.name == installed().policy.name == "Spring"


def test_a_damaged_installed_policy_is_told_at_the_start(start_window, home, user):
    home.mkdir()
    (home / "policy.json").write_text("{")
    assert start_window().workspace.policy.is_sample
    assert "damaged" in user.told[0]


@pytest.fixture
def draft(window):
    page = window.open_page("Policy")
    open_tab(page.tabs, "Edit and publish")
    return page.draft


def section(draft, title):
    draft.list.setCurrentRow([draft.list.item(row).text() for row in range(draft.list.count())].index(title))
    fields = draft.editors[title].fields
    return next(iter(fields.values())) if len(fields) == 1 else draft.editors[title]


def test_looking_at_every_setting_changes_none(draft, window, policy):
    for row in range(draft.list.count()):
        draft.list.setCurrentRow(row)
    for place in range(len(policy.products)):
        section(draft, "Products").picker.setCurrentIndex(place)
    assert draft.check()
    assert window.workspace.draft.fingerprint == policy.fingerprint


def test_editing_and_publishing(draft, window, user, tmp_path):
    products = section(draft, "Products")
    press(products, "Add")
    limits = products.shown.fields["limits"]
    fill(limits.fields, max_fee="150")
    assert not draft.check()
    assert "less than 100" in limits.fields["max_fee"].error.text()
    assert draft.fault.text().startswith("Products > Copy of SME term loan > Limits > Highest upfront fee")
    fill(limits.fields, max_fee="2")
    section(draft, "Funding").fields["curve"].editor.item(0, 1).setText("three")
    assert not draft.check()
    section(draft, "Funding").fields["curve"].editor.item(0, 1).setText("3.9")
    fill(section(draft, "Hurdle and tax").fields, hurdle="20")
    picture = QImage(900, 300, QImage.Format.Format_RGB32)
    picture.fill(0x204080)
    picture.save(str(tmp_path / "logo.png"))
    user.paths = [tmp_path / "logo.png", tmp_path / "published.json"]
    press(section(draft, "Letterhead"), "Choose…")
    assert draft.check()
    finish(draft.effects)
    assert float(draft.effects.examples.rows.text(0, 2)) > float(draft.effects.examples.rows.text(0, 1))
    enter(draft.publisher.name, "Pricing team")
    press(draft, "Publish…")
    published = read_published(tmp_path / "published.json").policy
    assert (published.returns.hurdle, published.products[-1].limits.max_fee, published.letterhead.logo_size) == (
        20,
        2,
        (396, 132),
    )


def test_recording_an_approval_moves_no_figure_and_the_next_customer_is_a_new_deal(
    window, page, install, user, tmp_path
):
    begin(page, name="Alice", amount="250k", term="60", income="50k", exception_reason="Seasonal trade")
    user.paths = [tmp_path / "a.pdf"]
    press(page, "PDF…")
    offered = page.quote
    install(window, **{"returns.hurdle": 18})
    user.paths = [tmp_path / "b.pdf"] * 2
    fill(page.form.fields, approver="Committee")
    assert (page.quote.offer, page.quote.is_pending) == (offered.offer, False)
    press(page, "PDF…")
    fill(page.form.fields, name="Bob", income="")
    user.picks = ["Another borrower"]
    press(page, "PDF…")
    assert [(quote.name, quote.version) for quote in search(date.today())] == [("Bob", 1), ("Alice", 1)]


def test_a_fault_in_one_section_does_not_lose_the_others(draft, window):
    fill(section(draft, "Rules").fields, legal_cap="abc")
    fill(section(draft, "Hurdle and tax").fields, hurdle="19")
    assert not draft.check()
    assert load_draft().returns.hurdle == 19
