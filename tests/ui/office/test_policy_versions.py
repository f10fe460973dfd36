import gc
from datetime import date
from threading import Event

from services.policy.installed import install, installed
from services.policy.shared_folder import point_at
from services.policy.signing import has_passphrase, key_path, read_published
from services.policy.versions import publish_next
from services.system.files import data_folder
from tests.ui.driving import enter, finish, open_tab, press


def test_a_locked_key_publishes_to_a_folder_that_the_window_watches(window, policy, user, tmp_path):
    policy = policy.changed(products=policy.products[:1])
    first = publish_next(policy, "Us", tmp_path / "one.json", date.today())
    install(first)
    window.workspace.use(first.policy)
    page = window.open_page("Policy")
    open_tab(page.tabs, "Edit and publish")
    user.types = "secret"
    press(page, "Passphrase…")
    assert has_passphrase()
    enter(page.draft.publisher.name, "Us")
    user.types, user.paths = "wrong", [tmp_path / "two"]
    press(page, "Publish…")
    assert "not the signing key's passphrase" in user.told[-1]
    user.types = "secret"
    press(page, "Publish…")
    assert read_published(tmp_path / "two.rdpolicy").signer == first.signer
    key_path().unlink()
    publish_next(policy, "A stranger", tmp_path / "three.json", date.today())

    open_tab(page.tabs, "In force")
    for folder in (tmp_path / "gone", tmp_path):
        assert not window.watch.isVisible()
        user.types = str(folder)
        press(page, "Shared folder…")
        finish(window.watch)
    press(window, "Install policy version 2…")
    grid = open_tab(page.dialog.tabs, "Rates by grade and term")
    finish(grid)
    assert {move for move in grid.rows.report.columns[-1].values if move is not None} == {0}
    press(page.dialog, "Install")
    user.paths = [tmp_path / "one.json"] * 2
    for user.agrees, version in ((False, 2), (True, 1)):
        press(page, "Install a policy…")
        press(page.dialog, "Install")
        assert installed().policy.version == version


def test_any_published_version_is_saved_again_as_it_was(window, policy, user, tmp_path):
    for name in ("one", "two", "three"):
        publish_next(policy.changed(name=name), "Us", tmp_path / f"{name}.json", date.today())
    (data_folder() / "published-2.rdpolicy").write_text("torn")
    finish(tab := open_tab(window.open_page("Policy").tabs, "Published"))
    assert list(tab.table.rows.report.columns[1].values) == ["three", "Its copy cannot be read", "one"]
    user.paths = [tmp_path / "again.json"]
    for place in (1, 2):
        tab.table.selectRow(place)
        press(tab, "Save this version…")
    assert "cannot be read" in user.told[-1]
    assert (tmp_path / "again.json").read_bytes() == (tmp_path / "one.json").read_bytes()


def test_a_share_that_hangs_holds_up_nothing(window, monkeypatch, tmp_path):
    freed, answered, said = Event(), [], []
    monkeypatch.setattr("ui.policy_watch.newer_policy", lambda _: answered.append(freed.wait(15)))
    window.workspace.said.connect(said.append)
    point_at(str(tmp_path))
    for _ in range(2):
        window.watch.timer.timeout.emit()
    window.close()
    assert (said, answered) == (["The shared folder does not answer."], [])
    assert not gc.isenabled()  # a collection in that thread would free widgets, and crash
    freed.set()
    finish(window.watch)
    assert answered == [True]
