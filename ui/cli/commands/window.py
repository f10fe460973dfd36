"""No command, only options: opens the window."""

from ui.app import run_window
from ui.cli.options import Options


def run(options: Options) -> int:
    return run_window(options.policy)
