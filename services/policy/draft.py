"""The draft: the policy that head office is working on. Quotes do not use it until it is installed."""

from pathlib import Path

from services.files import data_folder, make_data_folder
from services.policy.file import read_policy, write_policy
from services.policy.model import Policy


def draft_path() -> Path:
    return data_folder() / "draft-policy.json"


def load_draft() -> Policy | None:
    return read_policy(draft_path()) if draft_path().exists() else None


def save_draft(policy: Policy) -> None:
    make_data_folder()
    write_policy(policy, draft_path())
