from datetime import date

from services.policy.installed import install, installed
from services.policy.signing import has_passphrase, key_path, read_published
from services.policy.versions import publish_next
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
