"""RateDesk's entry point."""

import gc
import sys

from ui.launch import launch


def main() -> None:
    if sys.argv[1:]:  # a command reads a file into many short-lived lists, none of them in a cycle
        gc.set_threshold(50_000)
    sys.exit(launch(sys.argv[1:]))


if __name__ == "__main__":
    main()
