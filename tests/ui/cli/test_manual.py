"""The manual's examples run, and its links lead somewhere."""

import re
from pathlib import Path

import pytest

from services.samples.file_kinds import INTAKES

ROOT = Path(__file__).parents[3]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    return [
        pytest.param(block, id=page.stem)
        for page in PAGES
        for block in re.findall(f"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    ]


@pytest.mark.parametrize("block", blocks("sh"))
def test_the_commands_run(cli, block, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for line in block.splitlines():
        assert cli.run(line.removeprefix("ratedesk ")) == 0, (line, cli.err)
        assert cli.out.strip()


@pytest.mark.parametrize("block", blocks("python"))
def test_the_python_runs(block):
    names = {}
    exec(block, names)
    assert len(names["values"]) == 2


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"]\(([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
        assert (page.parent / name).exists()
        if anchor:
            headings = re.findall("^#+ (.*)", (page.parent / name).read_text("utf-8"), re.MULTILINE)
            assert anchor in [heading.lower().replace(".", "").replace(" ", "-") for heading in headings]


def test_every_kind_of_file_is_described():
    assert [kind for kind in INTAKES if f"`{kind}`" not in (ROOT / "docs" / "files.md").read_text("utf-8")] == []
