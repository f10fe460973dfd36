"""Starting the program: with a file, a second time, and with its output sent elsewhere."""

import errno
import os
import subprocess
import sys
import time
from datetime import date
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from domain.errors import InputError
from services.policy.installed import installed
from services.policy.signing import key_path, publish
from tests.support import FIXTURES, words_in
from tests.ui.driving import press, visible_text
from ui.guide import Guide
from ui.one_window import OnlyWindow

MAIN = [sys.executable, str(Path(__file__).parents[2] / "main.py")]


@pytest.fixture
def published(policy, tmp_path):
    publish(policy.changed(name="Spring", is_sample=False), "Pricing", tmp_path / "Łódź.rdpolicy", date.today())
    return tmp_path / "Łódź.rdpolicy"


def test_a_second_start_hands_its_file_to_the_open_window(window, published, qtbot):
    only = OnlyWindow()
    assert only.claim(None)
    only.called.connect(window.come_forward)
    window.showMinimized()
    with subprocess.Popen([*MAIN, str(published)]) as second:
        qtbot.waitUntil(lambda: second.poll() is not None, timeout=60_000)
    only.release()
    page = window.open_page("Policy")
    assert (second.returncode, window.isMinimized()) == (0, False)
    assert page.dialog.changes.rows.text(0, 0) == "SME term loan"
    press(page.dialog, "Install")
    assert window.workspace.policy.name == "Spring"


def test_a_window_that_crashed_does_not_lock_out_the_next():
    crash = "import os; from ui.one_window import OnlyWindow; o = OnlyWindow(); os._exit(7 * o.claim(None))"
    assert subprocess.run([sys.executable, "-c", crash], capture_output=True).returncode == 7
    only = OnlyWindow()
    assert only.claim(None)
    only.release()


def test_a_lock_is_taken_over_only_if_nobody_holds_it(home, monkeypatch):
    """After a restart of the computer, a live process may have the number that the lock names."""
    monkeypatch.setattr("ui.one_window._PATIENCE_SECONDS", 0.1)
    first, lock, long_ago = OnlyWindow(), home / "window.lock", (1e9, 1e9)
    assert first.claim(None)
    content = lock.read_bytes()
    time.sleep(2.1)
    with pytest.raises(InputError, match="already open"):
        OnlyWindow().claim(None)
    first.release()
    lock.write_bytes(content)
    os.utime(lock, long_ago)
    second = OnlyWindow()
    assert second.claim(None)
    second.release()


def test_a_request_opens_but_not_before_a_customer_and_rubbish_is_refused(window, page, user, tmp_path):
    press(page, "Customer view")
    window.come_forward(FIXTURES / "request_v1.rdrequest")
    assert "Customer view" in user.told.pop()
    press(page, "Customer view")
    window.come_forward(tmp_path / "gone.rdpolicy")
    assert "Cannot read" in user.told.pop()
    window.come_forward(FIXTURES / "request_v1.rdrequest")
    assert "Internal pricing sheet" in window.open_page("Saved quotes").files.dialog.sheet.toPlainText()


def test_an_administrator_installs_and_trusts_in_one_step(cli, policy, published, tmp_path):
    cli.json("policy install", published)
    key_path().unlink()
    publish(policy.changed(name="Other"), "Pricing", tmp_path / "other.rdpolicy", date.today())
    assert "does not trust" in cli.refusal("policy install", tmp_path / "other.rdpolicy")
    cli.json("policy install --trust", tmp_path / "other.rdpolicy")
    assert installed().policy.name == "Other"


def test_an_old_installers_policy_does_not_bring_back_its_retired_key(cli, policy, tmp_path):
    publish(policy.changed(version=1), "Pricing", tmp_path / "old.rdpolicy", date.today())
    key_path().unlink()
    for version in (2, 3):
        publish(policy.changed(version=version), "Pricing", tmp_path / f"{version}.rdpolicy", date.today())
    cli.json("policy install --trust", tmp_path / "2.rdpolicy")
    assert "older than version 2" in cli.refusal("policy install --trust", tmp_path / "old.rdpolicy")
    assert cli.json("policy install", tmp_path / "3.rdpolicy")["version"] == 3


def test_redirected_output_is_utf_8_whatever_the_code_page(cli):
    cli.json("quote --amount 9000 --term 12 --grade A1 --name Łódź --save")
    old = {name: value for name, value in os.environ.items() if name != "PYTHONIOENCODING"}
    plain = old | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert "Łódź".encode() in subprocess.run([*MAIN, "quotes"], capture_output=True, env=plain).stdout


def test_a_reader_that_stops_early_is_no_fault(home):
    line = words_in("schedule --amount 9000 --rate 5 --term 360 --repayment bullet --frequency weekly")
    with subprocess.Popen([*MAIN, *line], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
    assert not (home / "errors.log").exists()


def test_windows_calls_a_closed_pipe_an_invalid_argument(monkeypatch):
    from ui.launch import _is_closed_pipe

    errors = [OSError(errno.EINVAL, "Invalid argument"), OSError(errno.EINVAL, "Invalid argument", "a?.csv")]
    monkeypatch.setattr(sys, "platform", "win32")
    assert list(map(_is_closed_pipe, errors)) == [True, False]


def test_a_windows_path_keeps_its_backslashes():
    assert words_in(r'price C:\tapes\a.csv --out "D:\my files\b.csv"')[1::2] == [
        r"C:\tapes\a.csv",
        r"D:\my files\b.csv",
    ]


def test_f1_opens_the_guide_with_its_pictures(window, qtbot):
    QTest.keyClick(window, Qt.Key.Key_F1)
    qtbot.waitUntil(lambda: window.findChild(Guide) is not None)
    guide = window.findChild(Guide)
    names = [piece.split('"')[0] for piece in guide.pages.toHtml().split('<img src="')[1:]]
    assert names
    assert not any(guide.pages.loadResource(2, name).isNull() for name in names)
    guide.contents.setCurrentRow(guide.contents.count() - 1)
    assert guide.pages.verticalScrollBar().value() > 0 == guide.pages.horizontalScrollBar().maximum()
    assert "Close" in visible_text(guide)
