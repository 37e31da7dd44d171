"""The examples in the README and the manual run and print what is shown, and their links lead somewhere."""

import re
import subprocess
import sys

import pytest
from support.pages import BLOCK, FRENCH, ROOT, run_page

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("benchmarks/*.md")])
TEXTS = {page: page.read_text(encoding="utf-8") for page in PAGES}


@pytest.mark.parametrize("page", [page for page in PAGES if BLOCK.search(TEXTS[page])], ids=lambda p: p.name)
def test_examples_run(page, tmp_path, request):
    if any(FRENCH.name in text for _, text in BLOCK.findall(TEXTS[page])):
        request.getfixturevalue("shared")
    for shown, printed in run_page(page, tmp_path):
        assert shown == printed


def test_an_output_that_is_not_the_real_one_is_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "```console\n$ sdfrontier ssd returns.csv\n...\nGold 1 %\n```\n```pycon\n>>> 1 + 1\n3\n```"
    )
    assert len(run_page(page, tmp_path)) == 2


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", TEXTS[page])
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_site_builds_with_every_page_link_and_anchor(tmp_path):
    pytest.importorskip("mkdocstrings")
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "Kuosmanen" in (tmp_path / "reference.html").read_text(encoding="utf-8")
