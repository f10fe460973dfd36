"""The policy in force on this computer."""

from pathlib import Path

from services.files import data_folder
from services.policy.file import read_policy, sample_policy
from services.policy.model import Policy


def installed_path() -> Path:
    return data_folder() / "policy.json"


def current_policy(path: Path | None = None) -> Policy:
    """The policy at `path`, else the installed one, else the sample."""
    if path is not None:
        return read_policy(path)
    return read_policy(installed_path()) if installed_path().exists() else sample_policy()
