"""Installs, uses, upgrades and uninstalls dist/RateDesk-VERSION-setup.exe, as the Windows user who runs this.

It uses that user's real folders and registry, so it refuses to start where RateDesk has been used.
"""

import os
import shutil
import subprocess
import sys
import time
import winreg
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from try_program import CHECKOUT, Program, prints_a_quote, try_program

from services.system.about import own_version

SETUP = CHECKOUT / "dist" / f"RateDesk-{own_version()}-setup.exe"
INSTALLED = Path(os.environ["LOCALAPPDATA"], "Programs", "RateDesk")
WINDOW = INSTALLED / "RateDesk-window.exe"
DATA = Path(os.environ["LOCALAPPDATA"], "RateDesk")
SHORTCUT = Path(os.environ["APPDATA"], "Microsoft", "Windows", "Start Menu", "Programs", "RateDesk.lnk")
UNINSTALL_KEY = r"Microsoft\Windows\CurrentVersion\Uninstall\RateDesk"
POLICY_REFUSED, STILL_OPEN = 3, 4


def registered(key, name=""):
    with suppress(FileNotFoundError), winreg.OpenKey(winreg.HKEY_CURRENT_USER, rf"Software\{key}") as opened:
        return winreg.QueryValueEx(opened, name)[0]
    return None


def opener(suffix):
    kind = registered(rf"Classes\{suffix}")
    return kind and registered(rf"Classes\{kind}\shell\open\command")


def wait_until(is_done, what):
    deadline = time.monotonic() + 120
    while not is_done():
        assert time.monotonic() < deadline, f"Waited two minutes for {what}."
        time.sleep(0.2)


def install(share):
    return subprocess.run([share / SETUP.name, "/S"], timeout=600).returncode


def publish(folder, name, path):
    """As a head office with its own key would. Returns that key's fingerprint."""
    office = Program([sys.executable, CHECKOUT / "main.py"], folder, folder / name)
    office.environment["PATH"] = os.environ["PATH"]
    office("policy new --out new.json --name", name)
    return office("policy publish new.json --publisher CI --out", path)["signer"]


def installs_with_its_policy(run, share):
    signer = publish(run.folder, "First bank", share / "Łódź spring.rdpolicy")
    assert install(share) == 0
    assert SHORTCUT.exists() and registered(UNINSTALL_KEY, "DisplayVersion") == own_version()
    assert opener(".rdpolicy") == opener(".rdrequest") == f'"{WINDOW}" "%1"'
    policy = run("policy show")
    assert (policy["name"], policy["signer"], policy["is_sample"]) == ("First bank", signer, False), policy


def leaves_an_open_program_alone(run, share):
    window = subprocess.Popen([WINDOW], env=run.environment)
    try:
        assert install(share) == STILL_OPEN
        assert window.poll() is None
    finally:
        window.kill()
        window.wait()


def upgrades(run, share):
    (stale := INSTALLED / "_internal" / "from-an-older-version.dll").touch()
    (share / "Łódź spring.rdpolicy").unlink()
    signer = publish(run.folder, "Second bank", share / "policy.json")
    assert install(share) == 0
    assert not stale.exists() and run("policy show")["signer"] == signer


def reports_a_bad_policy(run, share):
    (share / "policy.json").rename(damaged := share / "Łódź.rdpolicy")
    damaged.write_bytes(damaged.read_bytes()[:-100])
    assert install(share) == POLICY_REFUSED
    assert (said := (INSTALLED / "policy-install.log").read_text("utf-16")).count(damaged.name) == 2, ascii(said)
    assert run("policy show")["name"] == "Second bank"


def uninstalls():
    """The uninstaller starts a copy of itself, and does not wait for it."""
    subprocess.run(registered(UNINSTALL_KEY, "QuietUninstallString"), check=True, timeout=600)
    wait_until(lambda: registered(r"Classes\RateDesk.rdrequest") is None, "the uninstaller")
    assert not INSTALLED.exists() and not SHORTCUT.exists()
    assert [registered(UNINSTALL_KEY, "DisplayName"), opener(".rdpolicy"), opener(".rdrequest")] == [None] * 3


def try_installer(folder):
    (share := folder / "From IT").mkdir()
    shutil.copy(SETUP, share)
    run = Program([INSTALLED / "ratedesk.exe"], folder, home=None)
    installs_with_its_policy(run, share)
    prints_a_quote(run, "--save", "--policy", CHECKOUT / "resources" / "sample_policy.json")
    saved = run("quotes")["quotes"]
    assert [quote["name"] for quote in saved] == ["Łódź Bakery"], saved
    leaves_an_open_program_alone(run, share)
    upgrades(run, share)
    assert run("quotes")["quotes"] == saved
    try_program(INSTALLED, folder)
    reports_a_bad_policy(run, share)
    shutil.copytree(INSTALLED, folder / "copy")
    uninstalls()
    assert Program([folder / "copy" / "ratedesk.exe"], folder, home=None)("quotes")["quotes"] == saved
    print("It installs, upgrades and uninstalls, and the saved quote is kept.")


if __name__ == "__main__":
    if used := [path for path in (INSTALLED, DATA) if path.exists()]:
        raise SystemExit(f"{used[0]} exists. Run this as a user who has never used RateDesk.")
    with TemporaryDirectory() as away:
        try_installer(Path(away))
    shutil.rmtree(DATA)
