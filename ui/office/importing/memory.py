"""Remembers how a file was read, for the next one with the same headings."""

import json
from collections.abc import Sequence
from dataclasses import replace
from hashlib import sha256

from pydantic import TypeAdapter, ValidationError

from services.tables.columns import ReadOptions
from ui.workspace import Workspace


def _key(kind: str, headings: Sequence[str]) -> str:
    return f"imports/{sha256(json.dumps([kind, *headings]).encode()).hexdigest()[:20]}"


def remember(workspace: Workspace, kind: str, headings: Sequence[str], options: ReadOptions) -> None:
    """Not the sheet or encoding, which belong to one file, nor leave to drop rows."""
    lasting = replace(options, sheet=None, encoding=None, skip_bad_rows=False)
    workspace.preferences.setValue(_key(kind, headings), TypeAdapter(ReadOptions).dump_json(lasting).decode())


def recall(workspace: Workspace, kind: str, headings: Sequence[str]) -> ReadOptions:
    try:
        return TypeAdapter(ReadOptions).validate_json(workspace.preference(_key(kind, headings)))
    except ValidationError:
        return ReadOptions()
