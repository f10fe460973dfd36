from importlib.metadata import version

from PySide6.QtWidgets import QDialog, QPlainTextEdit

from tests.ui.driving import press, visible_text


def test_the_about_box_has_the_version_and_licences(window):
    press(window, "About")
    assert f"RateDesk {version('ratedesk')}" in visible_text(window)
    assert all(
        name in window.findChild(QDialog).findChild(QPlainTextEdit).toPlainText()
        for name in ("highspy", "LGPL", "Open Font License")
    )


def test_a_missing_qt_library_says_what_to_install(cli, monkeypatch):
    def fail(*_):
        raise ImportError("libEGL.so.1: cannot open shared object file: No such file or directory")

    monkeypatch.setattr("ui.cli.commands.selfcheck.start_application", fail)
    assert cli.run("selfcheck") == 3
    assert "sudo apt install libegl1" in cli.err
