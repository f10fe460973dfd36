"""Set-up for the whole suite: no display, a fixed seed, and a data folder of each test's own."""

import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

os.environ["QT_QPA_PLATFORM"] = "offscreen"
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # as the program sets it
settings.register_profile(
    "quick",
    max_examples=60,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
    phases=[phase for phase in Phase if phase is not Phase.explain],  # explaining a failure can outlast the time limit
)
settings.load_profile("quick")

try:
    import PySide6.QtWidgets  # noqa: F401

    pytest_plugins, NO_QT = ["pytestqt.plugin"], ""
except ImportError as error:
    if os.environ.get("CI"):
        raise
    collect_ignore, NO_QT = ["tests/ui"], str(error)


def pytest_terminal_summary(terminalreporter):
    if NO_QT:
        terminalreporter.line(f"The window's tests were skipped: Qt lacks a system library ({NO_QT}). See the README.")


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("RATEDESK_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture(scope="session")
def real_data():
    folder = Path(os.environ.get("RATEDESK_DATA") or Path(__file__).parent.parent / "shared" / "data")
    if not folder.is_dir():
        pytest.skip("the public data sets are not here; RATEDESK_DATA names their folder")
    return folder


@pytest.fixture(scope="session")
def policy():
    from services.policy.file import sample_policy

    return sample_policy()


@pytest.fixture
def cli(capfd):
    from tests.support import CommandLine

    return CommandLine(capfd)  # at the level of files, so that a solver's own printing is caught too
