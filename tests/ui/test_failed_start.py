"""The windowed program has no console, so a failure at the start must be shown in a box."""

import ctypes
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from ui.launch import launch


@pytest.fixture
def windowed(monkeypatch, user):
    """Starts with no streams. What Windows' own box says is kept with what Qt's boxes say."""
    user32 = SimpleNamespace(MessageBoxW=lambda _owner, words, _title, _flags: user.told.append(words))
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(user32=user32), raising=False)

    def start(*arguments, platform=sys.platform):
        with monkeypatch.context() as patch:
            patch.setattr("ui.launch.gc.disable", lambda: None)
            patch.setattr(sys, "excepthook", sys.excepthook)
            patch.setattr(sys, "stdout", None)
            patch.setattr(sys, "stderr", None)
            patch.setattr(sys, "platform", platform)
            try:
                return launch(arguments)
            finally:
                sys.stdout.close()

    return start


@pytest.mark.parametrize("platform", ["linux", "win32"])
def test_an_unexpected_failure_is_shown_and_logged(platform, windowed, monkeypatch, user, home):
    monkeypatch.setattr("ui.app.open_window", lambda *_: 1 / 0)
    assert windowed(platform=platform) == 3
    assert [str(home / "errors.log") in words for words in user.told] == [True]
    assert "ZeroDivisionError" in (home / "errors.log").read_text()


@pytest.mark.parametrize(("arguments", "cause"), [(["--policy", "gone.json"], "gone.json"), (["--polcy"], "--polcy")])
def test_a_wrong_shortcut_is_shown_and_logged(arguments, cause, windowed, user, home):
    assert windowed(*arguments) == 2
    assert [cause in words for words in user.told] == [True]
    assert (home / "errors.log").read_text()


def test_windows_shows_its_own_box_when_qt_cannot_load(windowed, monkeypatch, user, home):
    monkeypatch.delitem(sys.modules, "ui.app")
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "PySide6.QtCore", None)
        assert windowed(platform="win32") == 3
    assert ["could not be loaded" in words and "PySide6.QtCore" in words for words in user.told] == [True]
    assert "PySide6.QtCore" in (home / "errors.log").read_text()


def test_the_console_program_shows_no_box(cli, user, home):
    assert "gone.json" in cli.refusal("policy check gone.json")
    assert (user.told, (home / "errors.log").exists()) == ([], False)


def test_a_missing_platform_plugin_is_told_and_logged(home):
    ended = subprocess.run(
        [sys.executable, "main.py"],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"QT_QPA_PLATFORM": "absent"},
        capture_output=True,
        encoding="utf-8",
        check=False,
        # With no console, Qt on Windows first shows a box of its own, and waits for it to be closed.
        creationflags=getattr(subprocess, "CREATE_NEW_CONSOLE", 0),
    )
    assert (ended.returncode, "The window could not be opened" in ended.stderr) == (3, True)
    assert "platform plugin" in (home / "errors.log").read_text()
