"""Uses every tool of a frozen RateDesk, on any system, with nothing of Python on its PATH.

python .ci/try_program.py dist/RateDesk
"""

import json
import os
import subprocess
import sys
from base64 import b64encode
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

from openpyxl import load_workbook
from openpyxl.drawing.image import Image as SheetPicture
from PIL import Image
from pypdfium2 import PdfDocument, raw

from services.desk.views.workbook import write_starter
from services.policy.file import sample_policy, write_policy
from services.samples.file_kinds import INTAKES
from services.tables.writer import write_reports

CHECKOUT = Path(__file__).resolve().parent.parent
QUOTE = "quote --amount 20000 --term 48 --grade Baa2 --rate 8"
PAYMENT = 488.26
_SYSTEM_VARIABLES = ("DISPLAY", "XAUTHORITY", "SYSTEMROOT", "TEMP", "TMP", "USERPROFILE", "LOCALAPPDATA")


class Program:
    """`home` is its data folder; with None, it uses the user's own."""

    def __init__(self, command, folder, home):
        self.command, self.folder = command, folder
        kept = {name: value for name, value in os.environ.items() if name.startswith(("WINE", *_SYSTEM_VARIABLES))}
        self.environment = kept | {"PATH": str(folder), "HOME": str(folder)}
        if home is not None:
            self.environment["RATEDESK_HOME"] = str(home)

    def __call__(self, line, *more):
        command = [*self.command, *line.split(), *more, "--json"]
        done = subprocess.run(
            command, cwd=self.folder, env=self.environment, input=b"", capture_output=True, timeout=300
        )
        assert done.returncode == 0, f"`{line}` gave {done.returncode}: {done.stderr.decode(errors='replace')}"
        return json.loads(done.stdout)


def prints_a_quote(run, *more):
    assert run(QUOTE, "--name", "Łódź Bakery", "--pdf", "quote.pdf", *more)["payment"] == PAYMENT
    with PdfDocument((run.folder / "quote.pdf").read_bytes()) as document:
        text = document[0].get_textpage().get_text_range()
        assert "Łódź Bakery" in text and str(PAYMENT) in text, text
        return len(list(document[0].get_objects([raw.FPDF_PAGEOBJ_IMAGE])))


def opens_its_window(run, windowed):
    found = run("selfcheck")
    assert found["platform"] == {"win32": "windows", "darwin": "cocoa"}.get(sys.platform, "xcb"), found
    assert found["has_licences"] and "Optimise" in found["pages"], found
    subprocess.run([windowed, "selfcheck"], env=run.environment, check=True, timeout=300)


def knows_working_days(run):
    """4 July 2027 is a Sunday, and the Monday is the holiday in its place. 6 January is a holiday in Bavaria."""
    for start, place, due in (("2027-06-04", "US", "2027-07-06"), ("2026-12-06", "DE-BY", "2027-01-07")):
        rows = run(f"schedule --amount 1000 --rate 8 --term 2 --start {start} --working-days {place}")["rows"]
        assert rows[0]["date"] == due, rows


def keeps_the_banks_pictures(run):
    """Without Pillow, openpyxl drops a template's pictures."""
    logo, template = BytesIO(), run.folder / "template.xlsx"
    Image.new("RGB", (120, 40), "navy").save(logo, "PNG")
    write_starter(template)
    book = load_workbook(template)
    book.active.add_image(SheetPicture(BytesIO(logo.getvalue())), "H1")
    book.save(template)
    letterhead = dict(sample_policy().letterhead) | {"logo": b64encode(logo.getvalue()).decode()}
    policy = sample_policy().changed(letterhead=letterhead, excel_template=b64encode(template.read_bytes()).decode())
    write_policy(policy, run.folder / "pictures.json")
    assert prints_a_quote(run, "--policy", "pictures.json", "--excel", "quote.xlsx") == 1
    with ZipFile(run.folder / "quote.xlsx") as filled:
        assert [filled.read(name) for name in filled.namelist() if "/media/" in name] == [logo.getvalue()]


def runs_head_offices_tools(run, source):
    def on_sample(kind, line, suffix="csv"):
        if not (path := run.folder / f"{kind}.{suffix}").exists():
            write_reports(path, [INTAKES[kind].sample(sample_policy())])
        return run(line.replace("FILE", path.name))

    assert run("sample segments segments.xlsx")["rows"] > 0
    fit = "fit scorecard FILE --target defaulted --out draft.json --report fit.xlsx"
    assert '"auc": 0.' in json.dumps(on_sample("borrower-history", fit, "xlsx"))
    assert on_sample("borrower-history", "rate FILE --policy draft.json --out rated.csv", "xlsx")
    assert on_sample("later-loans", "monitor FILE --target defaulted --policy draft.json")
    assert on_sample("loan-history", "fit curves FILE --months months --outcome outcome --by group")["groups"]
    assert on_sample("migration-matrix", "fit migration FILE")
    assert on_sample("past-offers", "fit takeup FILE --target accepted --price rate --features grade,channel")["chosen"]
    assert on_sample("outcomes", "outcomes FILE")
    assert on_sample("loss-history", "fit copula FILE")["best"]
    assert on_sample("funding-rates", "policy funding FILE --policy draft.json --out draft.json")
    assert on_sample("loan-tape", "price FILE --out priced.csv")
    # Without its table of direction numbers, scipy gives other Sobol points and raises nothing.
    assert on_sample("loan-book", "book FILE") == source("book loan-book.csv")
    assert on_sample("segments", "ratecard FILE --loans 3500", "xlsx")["status"] == "optimal"
    assert on_sample("applications", "select FILE --marginal-limit 6")["status"] in ("optimal", "feasible")
    plan = "allocate FILE --investable 500 --other-assets 700 --liabilities 1130 --max-share 30"
    assert on_sample("asset-classes", plan)["status"] == "optimal"
    assert run("policy publish draft.json --publisher CI --out signed.rdpolicy")["signer"]


def try_program(installed, folder):
    suffix = ".exe" if sys.platform == "win32" else ""
    run = Program([installed / f"ratedesk{suffix}"], folder, folder / "home")
    source = Program([sys.executable, CHECKOUT / "main.py"], folder, folder / "home")
    source.environment |= {"PATH": os.environ["PATH"]}
    opens_its_window(run, installed / f"RateDesk-window{suffix}")
    keeps_the_banks_pictures(run)
    knows_working_days(run)
    runs_head_offices_tools(run, source)
    print("The frozen program opens, prints, and runs every tool.")


if __name__ == "__main__":
    with TemporaryDirectory() as away:
        try_program(Path(sys.argv[1]).resolve(), Path(away))
