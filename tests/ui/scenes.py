"""The states in which each page's controls are tried, and the files that the user picks meanwhile."""

import shutil
import time
from base64 import b64encode
from datetime import date, timedelta
from functools import partial
from pathlib import Path

from PySide6.QtGui import QImage
from PySide6.QtWidgets import QFrame

from domain.progress import CancelledError
from services.desk.quoting.make import make_quote
from services.desk.saved import approval, backup, erasing, quotes
from services.desk.saved.events import Status
from services.desk.saved.search import search
from services.desk.views.workbook import write_starter
from services.policy import installed
from services.policy.draft import Draft
from services.policy.file import write_policy
from services.policy.parts import TITLES
from services.policy.signing import publish
from services.policy.starter import Answers, new_policy
from services.policy.versions import publish_next
from services.samples import file_kinds as intakes
from services.system.files import data_folder
from services.tables.intake import Intake
from services.tables.writer import write_reports
from tests.support import edited
from tests.ui.desk_work import add_part
from tests.ui.driving import enter, fill, open_tab, press
from tests.ui.exploring import Scene, discard, settle
from ui.office.importing.file_field import FileField
from ui.window import Window
from ui.workspace import Workspace

_LOAN = {"grade": "Ba1", "sector": "Services", "term": "60"}


class Stage:
    def __init__(self, folder, policy):
        self.folder, self.policy, self.window, self.written = folder, policy, None, []

    def close(self):
        if self.window is not None:
            discard(self.window)

    def restart(self):
        """A new window on an empty data folder."""
        self.close()
        shutil.rmtree(data_folder(), ignore_errors=True)
        self.window = Window(Workspace(self.policy))
        self.window.show()
        self.window.activateWindow()
        settle(self.window)
        return self.window

    def name_a_file(self, _parent, _title, suggestion, kinds):
        path = self.folder / f"{len(self.written)} {Path(suggestion).name}"
        self.written.append(path.with_suffix(".csv") if "*.csv" in kinds else path)
        return str(self.written[-1]), ""

    def pick_a_file(self, _parent, title, *_):
        tables = {item.name: item for item in vars(intakes).values() if isinstance(item, Intake)}
        if title in tables:
            path = self.folder / f"{title}.csv"
            write_reports(path, [tables[title].template(self.policy)])
        elif title == "Install a policy":
            self.published("Sent", path := self.folder / "sent.json")
        elif title == "Open a draft":
            write_policy(self.policy.changed(name="Opened"), path := self.folder / "opened.json")
        elif title == "Excel template":
            write_starter(path := self.folder / "template.xlsx")
        elif title == "Open a request":
            path = self.folder / "request.rdrequest"
        elif title == "Logo":
            path = self.picture("red")
        else:
            assert title == "Restore", f"Stage.pick_a_file has no file for {title}"
            path = self.folder / "backup.sqlite"
        return str(path), ""

    def picture(self, colour):
        image = QImage(8, 8, QImage.Format.Format_RGB32)
        image.fill(colour)
        image.save(str(self.folder / f"{colour}.png"))
        return self.folder / f"{colour}.png"

    def published(self, name, path):
        return publish(self.policy.changed(name=name), "Pricing team", path, date.today())


def _empty_the_store():
    for quote in search(date.today()):
        erasing.delete(quote.id)


def _with_approver(policy):
    return policy.changed(approvers=[{"name": "Credit head", "key": approval.public_key()}])


def _quote_scenes(stage):
    page, versions = stage.restart().open_page("Quote"), []
    for amount in ("150000", "180000", "200000"):
        fill(page.form.fields, name="Harbour Bakery", amount=amount, **_LOAN)
        versions.append(page.quote)
    fill(page.form.fields, rate=f"{page.quote.rates.floor - 0.3:.2f}", exception_reason="Rival")
    below_floor = page.quote

    def referred():
        """Options has results, and Compare has two other versions."""
        page.bar.customer_view.setChecked(False)
        stage.window.workspace.use(stage.policy)
        page.start_afresh()
        _empty_the_store()
        open_tab(page.tabs, "Compare")
        for version in versions[:2]:
            page.form.put_quote(version)
            press(page, "Add this version")
        page.tabs.setCurrentIndex(0)
        page.form.put_quote(below_floor)
        enter(page.form.payment, str(round(float(below_floor.offer.payment) * 1.05)))
        settle(stage.window)
        return page

    def offered():
        press(referred(), "PDF…")
        return page

    def plain():
        page.start_afresh()
        page.form.put_quote(versions[0])
        settle(stage.window)
        return page

    def with_a_part(is_open):
        add_part(plain(), "Payment holiday", first="2", last="3").open(is_open)
        settle(stage.window)
        return page

    def changed_offer():
        fill(offered().form.fields, amount="190000")
        settle(stage.window)
        return page

    def two_loans():
        press(plain(), "Save")
        press(page, "Another loan")
        fill(page.form.fields, amount="80000", term="12")
        press(page, "Save")
        open_tab(page.tabs, "Deal")
        settle(stage.window)
        return page

    def needing_a_code():
        page.start_afresh()
        stage.window.workspace.use(_with_approver(stage.policy))
        page.form.put_quote(below_floor)
        press(page, "Save")
        settle(stage.window)
        return page

    edit, done, remove = (f"{verb}: Payment holiday" for verb in ("Edit", "Done", "Remove"))
    return [
        Scene("Referred", referred, but=("Add…", "Another version", "Another loan")),
        Scene("Offered", offered, only=("Reprice", "Another version", "Another loan")),
        Scene("Changed offer", changed_offer, only=("Another borrower",)),
        Scene("Plain", plain, only=("Add…", *TITLES.values())),
        Scene("With a part", partial(with_a_part, False), only=(edit, remove)),
        Scene("With a part open", partial(with_a_part, True), only=(done,)),
        Scene("Two loans", two_loans, only=("Open this loan", "Proposal PDF…", "Print proposal…")),
        Scene("By code", needing_a_code, only=("Ask for approval…", "Enter the code…", "Record approval", "Cancel")),
    ]


def _saved_scenes(stage):
    workspace = stage.restart().open_page("Quote")
    for name, amount in (("Lost", "90000"), ("Mill", "120000"), ("Forge", "150000")):
        fill(workspace.form.fields, name=name, amount=amount, **_LOAN)
        press(stage.window.open_page("Quote"), "Save")
        press(stage.window.open_page("Saved quotes"), "Duplicate")
    backup.back_up(stage.folder / "backup.sqlite")

    def two_drafts():
        """A third is only in the backup."""
        stage.window.open_page("Quote").start_afresh()
        _empty_the_store()
        backup.restore(stage.folder / "backup.sqlite")
        erasing.delete(search(date.today(), "Lost")[0].id)
        return stage.window.open_page("Saved quotes")

    policy = _with_approver(stage.policy).changed(retention=12)
    fill(workspace.form.fields, rate=f"{workspace.quote.rates.floor - 0.3:.2f}", exception_reason="Rival")
    request, style = workspace.quote.request, stage.window.workspace.style

    def needing_attention():
        """One offer waits for approval and is about to expire, and another is past the time for which it is kept."""
        two_drafts()
        _empty_the_store()
        stage.window.workspace.use(policy)
        life = (quote := make_quote(request, policy, date.today())).expires - quote.issued
        for age in (timedelta(days=800), life):
            quotes.save(quote := make_quote(request, policy, date.today() - age), Status.OFFERED, style=style)
        approval.write_request(quote.reference, stage.folder / "request.rdrequest", date.today())
        stage.window.workspace.quotes_changed.emit()
        return stage.window.open_page("Saved quotes")

    lists = ("Waiting for approval: 1", "Expiring this week: 1", "Due for erasing: 1…", "Erase them", "Cancel")
    approving = ("Ask for approval…", "Record approval…", "Record approval", "Open a request…", "Approve", "Close")
    return [
        Scene("Saved quotes", two_drafts, but=("Approver",)),
        Scene("Needing attention", needing_attention, only=(*lists, *approving, "Approver", "My key…")),
    ]


def _policy_scenes(stage):
    # Every product has the same controls, and each is quoted twice at every edit.
    stage.policy = stage.policy.changed(products=stage.policy.products[:2])
    window = stage.restart()

    def in_force():
        for name in ("Earlier", "Later"):
            installed.install(published := stage.published(name, stage.folder / "policy.json"))
        window.workspace.use(published.policy)
        return window.open_page("Policy").tabs.widget(0)

    def draft():
        page = stage.window.open_page("Policy")
        open_tab(page.tabs, "Edit and publish")
        page.draft.list.setCurrentRow(0)
        logo = b64encode(stage.picture("blue").read_bytes()).decode()
        edits = {"name": "Edited", "letterhead.logo": logo, "excel_template": b64encode(b"PK").decode()}
        stage.window.workspace.keep_draft(Draft(edited(stage.policy, edits)))
        enter(page.draft.publisher.name, "Pricing team")
        settle(stage.window)
        return page.draft

    yield Scene("In force", in_force)
    others = stage.window.open_page("Policy").tabs.count() - 4
    assert not others, "a new tab of the Policy page needs a scene"
    stage.restart()
    yield Scene("Edit and publish", draft)

    def stranded():
        tab = stage.window.open_page("Policy").draft
        stage.window.workspace.keep_draft(Draft(stage.policy.changed(), {"sectors": ("Fishing",)}))
        settle(stage.window)
        return tab.fault

    yield Scene("Faults", stranded)
    yield Scene("Checklist", lambda: open_tab(stage.window.open_page("Policy").tabs, "Checklist"))

    def newly_set_up():
        stage.window.workspace.keep_draft(Draft(new_policy(Answers(name="New bank"))))
        return open_tab(stage.window.open_page("Policy").tabs, "Checklist")

    yield Scene("Assumed figures", newly_set_up, only=("Keep these as ours",))

    def published():
        publish_next(stage.policy, "Pricing team", stage.folder / "kept.json", date.today())
        tab = open_tab(stage.window.open_page("Policy").tabs, "Published")
        settle(stage.window)
        return tab

    yield Scene("Published", published)


class _SampleRun:
    """A tool with its sample's result. The study is made once, since the settings are always put back."""

    def __init__(self, stage, tool):
        self._stage, self._tool, self._findings, self._study = stage, tool, None, tool.study
        tool.study = self._study_once
        press(tool, "Try the sample")
        settle(stage.window)
        assert tool.results.findings is not None, tool.results.headline.text()
        self._settings = {name: self._setting(field) for name, field in tool.fields.items()}

    def _study_once(self, values, work):
        self._findings = self._findings or self._study(values, work)
        return self._findings

    @staticmethod
    def _setting(field):
        return (field.value() and field.name.text()) if isinstance(field, FileField) else field.typed()

    def finished(self):
        tool, workspace = self._tool, self._stage.window.workspace
        if workspace.draft != workspace.policy:
            workspace.use_draft(workspace.policy)
        for name, field in tool.fields.items():
            if self._setting(field) == self._settings[name]:
                continue
            if not isinstance(field, FileField):
                field.put(self._settings[name])
            elif self._settings[name] is None:
                press(field, "Remove")
            else:
                field.take_sample()
        if tool.results.findings is not self._findings:
            tool.run()
        settle(self._stage.window)
        return tool

    def given(self, field):
        tool = self.finished()
        field.take_sample()
        return tool

    def working(self):
        def until_cancelled(_values, work):
            while not work.progress.is_cancelled():
                time.sleep(0.005)
            raise CancelledError

        self.finished()
        self._tool.study = until_cancelled
        self._tool.run()
        return self._tool


def _tool_scenes(stage, name):
    if name == "Book":  # the sample policy already holds the sample book's review, so adopting would change nothing
        stage.policy = stage.policy.changed(scale=[dict(grade) | {"capital": 7.25} for grade in stage.policy.scale])
    page = stage.restart().open_page(name)
    for place in range(page.tabs.count()):
        page.tabs.setCurrentIndex(place)
        run = _SampleRun(stage, page.tool)
        yield Scene(page.tool.title, run.finished, but=() if place == page.tabs.count() - 1 else ("Print…",))
        if optional := [field for field in page.tool.findChildren(FileField) if field.value() is None]:
            yield Scene(f"{page.tool.title}, with another file", partial(run.given, optional[0]), only=("Remove",))
    yield Scene(f"{page.tool.title}, working", run.working, only=("Cancel",))


def scenes_of(page, stage):
    if page == "Rail":
        rail = stage.restart().findChild(QFrame, "rail")
        return [Scene(page, lambda: rail)]
    if page == "Quote":
        return _quote_scenes(stage)
    if page == "Saved quotes":
        return _saved_scenes(stage)
    return _policy_scenes(stage) if page == "Policy" else _tool_scenes(stage, page)
