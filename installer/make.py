"""Packs a frozen Windows folder into dist/RateDesk-VERSION-setup.exe. Needs NSIS, on any system.

python installer/make.py dist/RateDesk
"""

import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parent.parent


def make(folder: Path) -> None:
    version = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"]
    if not (folder / "ratedesk.exe").exists() or not (folder / f"_internal/ratedesk-{version}.dist-info").exists():
        raise SystemExit(f"{folder} does not hold RateDesk {version}, frozen for Windows.")
    if not (makensis := shutil.which("makensis")):
        raise SystemExit("NSIS is not installed: makensis is not on the PATH.")
    setup = CHECKOUT / "dist" / f"RateDesk-{version}-setup.exe"
    setup.parent.mkdir(exist_ok=True)
    size = sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())
    names = {"VERSION": version, "FOLDER": folder, "FILES": folder / "*", "KILOBYTES": size // 1024, "SETUP": setup}
    defined = [f"-D{name}={value}" for name, value in names.items()]
    subprocess.run([makensis, "-V2", "-WX", *defined, CHECKOUT / "installer" / "ratedesk.nsi"], check=True)
    print(f"{setup.name} is {setup.stat().st_size / 1e6:.0f} MB, and installs {size / 1e6:.0f} MB.")


if __name__ == "__main__":
    make(Path(sys.argv[1]).resolve())
