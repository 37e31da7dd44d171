"""Draw the manual's pictures again, as parts of reports in Chromium. It needs the `test` extra."""

import contextlib
import shutil
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import sdfrontier
from sdfrontier.cli.main import main

DOCS = Path(__file__).resolve().parents[1]
FUNDS = "funds.csv --prices --frequency quarter"
# For each picture: the command, and the headings of its first panel and of what follows its last.
PICTURES = {
    "dominance": (None, "The distributions", "Mean and risk"),
    "frontier": (f"ssd {FUNDS}", "Efficient portfolios", "Shares"),
    "band": (f"ssd {FUNDS}", "Mean and risk", "Shares"),
    "check": (
        f"check {FUNDS} --portfolio Bonds=0.4,Stocks=0.35,Property=0.25",
        "Mean and risk",
        "Limits on the weights: sum = 1; each ≥ 0.",
    ),
    "beat": (f"beat {FUNDS} --benchmark index.csv", "The distributions", "Mean and risk"),
    "projects": (
        "projects projects.csv --budget 500 --limit staff=20 --net",
        "Mean and risk",
        "Share of the portfolios with each project",
    ),
    "image": ("solve plan.mop", None, None),
}


def draw(page, name, report):
    command, first, after = PICTURES[name]
    if command:
        with contextlib.chdir(DOCS / "examples"):
            main([*command.split(), "--report", str(report)])
    else:
        table = sdfrontier.Scenarios([[-2], [1], [3], [6]], unit="percent", period="year")
        sdfrontier.beat(table, [-6, 0, 2, 10]).write_report(report)
    page.goto(report.as_uri())
    page.wait_for_selector("body[data-drawn]")
    path = DOCS / f"{name}.png"
    if first:
        top, bottom = (
            page.get_by_text(text, exact=True).first.bounding_box()["y"] for text in (first, after)
        )
        page.screenshot(
            path=path, full_page=True, clip={"x": 0, "y": top - 8, "width": 900, "height": bottom - top}
        )
    else:
        page.locator(".figure").first.screenshot(path=path)
    Image.open(path).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE).save(path, optimize=True)


if __name__ == "__main__":
    with sync_playwright() as driver, tempfile.TemporaryDirectory() as folder:
        options = {"executable_path": shutil.which("chromium"), "args": ["--enable-unsafe-swiftshader"]}
        browser = driver.chromium.launch(**options)
        for picture in PICTURES:
            draw(
                browser.new_page(viewport={"width": 900, "height": 900}), picture, Path(folder) / "page.html"
            )
