"""A deal from first talk to outcome, across restarts and days."""

import csv
import sys
from datetime import date, timedelta

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from services.desk.saved.search import search
from tests.support import pdf_pages
from tests.ui.desk_work import begin, printed
from tests.ui.driving import enter, fill, open_tab, press, visible_text
from ui.desk.compare_tab import CompareTab
from ui.desk.deal_tab import DealTab

LOAN = {"amount": "200k", "term": "60"}
LINE = {"product": "Business credit line", "amount": "80k", "term": "12"}


@pytest.fixture
def days_pass(monkeypatch):
    """Moves the window's calendar. The services are told the day by it."""
    real, passed = date, []

    class Calendar(date):
        @staticmethod
        def today():
            return real.today() + timedelta(days=sum(passed))

    def wait(days):
        passed.append(days)
        for name, module in list(sys.modules.items()):
            if name.startswith("ui.") and vars(module).get("date") is real:
                monkeypatch.setattr(module, "date", Calendar)

    return wait


def stored():
    return sorted((each.name, each.loan, each.version, each.status) for each in search(date.today()))


def cells(view):
    model = view.model()
    return [[model.index(row, at).data() for at in range(model.columnCount())] for row in range(model.rowCount())]


def found(window, words):
    saved = window.open_page("Saved quotes")
    enter(saved.search, words)
    return saved


def reopened(window, words):
    QTest.keyClick(found(window, words).search.editor, Qt.Key.Key_Return)
    assert window.rail_buttons["Quote"].isChecked()
    return window.open_page("Quote")


def exported(saved, caption, user, folder):
    user.paths = [folder / "export.csv"]
    press(saved, caption)
    return list(csv.DictReader((folder / "export.csv").read_text(encoding="utf-8-sig").splitlines()))


def begin_exception(page):
    begin(page, **LOAN)
    fill(page.form.fields, rate=f"{page.quote.rates.floor - 0.3:.2f}", exception_reason="Rival")


@pytest.mark.parametrize(
    ("answer", "expected"),
    [
        ("Another version", [("Oak", 1, 1, "superseded"), ("Oak", 1, 2, "offered")]),
        ("Another loan", [("Oak", 1, 1, "offered"), ("Oak", 2, 1, "offered")]),
        ("Another borrower", [("Oak", 1, 1, "offered"), ("Oak", 1, 1, "offered")]),
    ],
)
def test_the_officer_says_what_a_changed_offer_is(page, user, tmp_path, answer, expected):
    begin(page, name="Oak", **LOAN)
    printed(page, user, tmp_path)
    fill(page.form.fields, amount="150k")
    user.picks = [answer]
    assert "150,000.00" in printed(page, user, tmp_path)[0]
    assert (user.picks, stored()) == ([], expected)


def test_compare_outlasts_a_new_name_new_and_a_restart(start_window, user, days_pass):
    window = start_window()
    page = window.open_page("Quote")
    begin(page, name="Oak Ltd", **LOAN)
    tab = open_tab(page.tabs, "Compare")
    press(tab, "Add this version")
    fill(page.form.fields, term="48", name="Oak Ltd.")
    user.picks = ["The same borrower"]
    press(tab, "Add this version")
    press(page, "New")
    window.close()
    days_pass(1)
    open_tab(tabs := reopened(start_window(), "oak").tabs, "Compare")
    tab = tabs.tab(CompareTab)
    assert [(each.request.name, each.request.term) for each in tab.versions] == [("Oak Ltd.", 60), ("Oak Ltd.", 48)]


def test_two_loans_are_one_proposal_and_two_outcomes(window, page, user, tmp_path):
    begin(page, **LOAN, deposits="50k")
    press(page, "Save")
    press(page, "Another loan")
    fill(page.form.fields, **LINE, deposits="50k")
    assert page.quote is None
    assert "counted once" in page.form.fields["deposits"].error.text()
    fill(page.form.fields, deposits="")
    open_tab(page.tabs, "Deal")
    tab = page.tabs.tab(DealTab)
    rows = cells(tab.table)
    assert [row[0] for row in rows] == ["SME term loan", "Business credit line", "Deposits, other income", "Whole deal"]
    assert rows[-1][1] == "280,000.00"
    user.paths = [tmp_path / "proposal.pdf"]
    press(tab, "Proposal PDF…")
    text = " ".join(pdf_pages(tmp_path / "proposal.pdf"))
    assert all(each.id in text and each.status == "offered" for each in search(date.today()))

    press(found(window, "term loan"), "Accepted")
    press(saved := found(window, "credit line"), "Not taken up")
    press(saved.dialog, "Mark it")
    assert saved.dialog.fields["why"].error.text()
    fill(saved.dialog.fields, why="Price", rival_rate="6.1")
    press(saved.dialog, "Mark it")
    lost, won = sorted(exported(saved, "Export outcomes…", user, tmp_path), key=lambda row: float(row["amount"]))
    assert (won["accepted"], lost["accepted"], lost["lost_reason"]) == ("1", "0", "Price")
    assert (float(lost["competitor_rate"]), lost["deal"]) == (6.1, won["deal"])


def test_a_proposal_with_a_loan_outside_policy_is_refused(page, user, tmp_path):
    begin(page, **LOAN)
    press(page, "Save")
    press(page, "Another loan")
    fill(page.form.fields, product="Personal loan", amount="80k", term="12")
    user.paths = [tmp_path / "proposal.pdf"]
    press(open_tab(page.tabs, "Deal"), "Proposal PDF…")
    assert "outside policy" in user.told[-1].lower()
    assert not (tmp_path / "proposal.pdf").exists()
    assert {each.status for each in search(date.today())} == {"draft"}


def test_a_typed_approval_stays_on_the_reference_and_moves_nothing(start_window, user, tmp_path, days_pass):
    window = start_window()
    page = window.open_page("Quote")
    begin_exception(page)
    assert "Pending approval" in printed(page, user, tmp_path)[0]
    offered = page.quote
    window.close()
    days_pass(1)
    window = start_window()
    press(saved := window.open_page("Saved quotes"), "Waiting for approval: 1")
    assert [each.id for each in saved.found] == [offered.reference]
    press(saved, "Open")
    page = window.open_page("Quote")
    fill(page.form.fields, approver="Credit head")
    press(page, "Save")
    window.close()
    days_pass((offered.expires - offered.issued).days - 3)
    window = start_window()
    page = reopened(window, offered.reference)
    assert (page.quote.reference, page.quote.offer) == (offered.reference, offered.offer)
    assert "Pending approval" not in printed(page, user, tmp_path)[0]
    assert stored() == [("Harbour Bakery", 1, 1, "offered")]
    saved = window.open_page("Saved quotes")
    assert "Waiting for approval: " not in visible_text(saved)
    assert "Expiring this week: 1" in visible_text(saved)
    assert ["Credit head", "Rival"] in [row[-2:] for row in cells(saved.history)]
    (exception,) = exported(saved, "Exceptions report…", user, tmp_path)
    assert "Credit head" in exception.values()


def test_a_signed_approval_between_two_computers(start_window, policy, user, tmp_path, monkeypatch):
    def at(computer, in_force):
        monkeypatch.setenv("RATEDESK_HOME", str(tmp_path / computer))
        window = start_window()
        window.workspace.use(in_force)
        return window

    def approver_menu(window, caption):
        files = window.open_page("Saved quotes").files
        next(action for action in files.menu.actions() if action.text() == caption).trigger()
        return files.dialog

    approver_menu(window := at("approver", policy), "My key…")
    window.close()
    listing = policy.changed(approvers=[{"name": "Credit head", "key": QApplication.clipboard().text()}])

    page = (window := at("officer", listing)).open_page("Quote")
    begin_exception(page)
    assert not page.form.fields["approver"].isVisible()
    user.paths = [request := tmp_path / "a.rdrequest", request, request]
    press(page, "Ask for approval…")
    asked = page.quote
    dialog = approver_menu(window, "Open a request…")
    assert "cannot approve" in dialog.doubts.text()
    press(dialog, "Close")
    window.close()

    dialog = approver_menu(window := at("approver", listing), "Open a request…")
    assert not dialog.doubts.text()
    enter(dialog.why, "Good customer")
    press(dialog, "Approve")
    code = QApplication.clipboard().text()
    press(dialog, "Close")
    window.close()

    page = reopened(window := at("officer", listing), asked.reference)
    fill(page.form.fields, amount="210k")
    user.picks = ["Another version"]
    press(page, "Enter the code…")
    fill(page.dialog.fields, code=code)
    press(page.dialog, "Record approval")
    assert "not for these terms" in page.dialog.fields["code"].error.text()
    press(page.dialog, "Cancel")
    press(reopened(window, asked.reference), "Enter the code…")
    fill(page.dialog.fields, code=code)
    press(page.dialog, "Record approval")
    assert (page.quote.reference, page.quote.request.approver) == (asked.reference, "Credit head")
    assert "Pending approval" not in printed(page, user, tmp_path)[0]
    history = cells(found(window, asked.reference).history)
    assert ["Credit head", "Good customer; by signed code"] in [row[-2:] for row in history]


def test_what_is_due_is_shown_and_then_erased(window, page, policy, user, tmp_path, home, days_pass):
    window.workspace.use(policy.changed(retention=12))
    begin(page, name="Zebulon Quarry", **LOAN)
    printed(page, user, tmp_path)
    assert "Due for erasing" not in visible_text(window.open_page("Saved quotes"))
    window.open_page("Quote")
    days_pass(400)
    press(saved := window.open_page("Saved quotes"), "Due for erasing: 1…")
    press(saved.files.dialog, "Erase them")
    assert (saved.found, page.form.fields["name"].typed()) == ([], "")
    assert not [path for path in home.rglob("*") if path.is_file() and b"zebulon" in path.read_bytes().lower()]


def test_typing_starts_in_name_and_new_offers_to_save(window, page, user):
    assert window.focusWidget() is page.form.fields["name"].editor
    begin(page, **LOAN)
    page.form.fields["amount"].setFocus()
    user.picks = ["Save it"]
    press(page, "New")
    assert stored() == [("Harbour Bakery", 1, 1, "draft")]
    assert window.focusWidget() is page.form.fields["name"].editor
