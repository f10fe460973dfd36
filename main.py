"""RateDesk's entry point."""

import sys

from ui.launch import launch


def main() -> None:
    sys.exit(launch(sys.argv[1:]))


if __name__ == "__main__":
    main()
