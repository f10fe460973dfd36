import pytest

from tests.services.office.test_outcomes import simulated, weak
from tests.ui.driving import finish, give_file, open_tool, press, previewed, run_tool


def test_the_branches_files_are_merged_and_adopted(window, user, policy, tmp_path):
    for branch, part in simulated(policy).groupby("branch"):
        part.to_csv(tmp_path / f"{branch}.csv", index=False)
    tool, user.paths = open_tool(window, "Models", "Outcomes"), sorted(tmp_path.glob("*.csv"))
    press(tool, "Open…")
    press(previewed(tool.fields["file"]), "Use this file")
    assert tool.fields["file"].name.text() == "Central.csv and 3 more"
    assert "4,000 offers from 4 file(s); 120 duplicate(s)" in run_tool(tool).headline
    press(tool, "Adopt")
    finish(tool)
    changed = [new != old for new, old in zip(window.workspace.draft.products, policy.products, strict=True)]
    assert (changed[:2], any(changed[2:]), user.told) == ([True, True], False, [])


@pytest.mark.parametrize(("title", "first"), [("Outcomes", 0), ("Take-up", 0), ("Take-up", 1)])
def test_a_weak_slope_waits_for_a_decision(window, user, policy, tmp_path, title, first):
    weak(policy).iloc[:, first:].to_csv(tmp_path / "weak.csv", index=False)
    tool = open_tool(window, "Models", title)
    give_file(tool.fields["file"], user, tmp_path / "weak.csv")
    run_tool(tool)
    assert tool.product.isVisible() == bool(first)
    for user.agrees in (False, True):
        press(tool, "Adopt")
        finish(tool)
        assert "not significant" in user.told.pop()
        assert (window.workspace.draft != policy) == user.agrees
