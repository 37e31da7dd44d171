"""The examples in the manual. `python -m support.pages PAGE...`, in tests, renews the output that they show.

`sh` and `python` blocks only have to run. A `console` block shows what its commands print, where `...` stands
for any text and times are not compared. A `pycon` block is a doctest.
"""

import contextlib
import doctest
import io
import re
import shlex
import shutil
import sys
import tempfile
from pathlib import Path

from sdfrontier.cli.main import main

ROOT = Path(__file__).resolve().parents[2]
BLOCK = re.compile(r"^```(python|sh|console|pycon)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"(?:^|\.venv/bin/)sdfrontier (.*)$", re.MULTILINE)
SESSION = re.compile(r"^(\$ (?:.*\.venv/bin/)?sdfrontier (.*)\n)((?:(?!\$ ).*\n)*)", re.MULTILINE)
TIME = re.compile(r"\d[\d.e-]* s\b")
PASSING = re.compile(r"^(Compiling kernels|\d+ s: ).*\n", re.MULTILINE)
FRENCH = ROOT.parent / "shared" / "data" / "10_Industry_Portfolios.CSV"


def run_page(page, folder):
    """Run its examples in an empty folder, and list the pairs of a shown output and another real one."""
    for place in (folder, folder / "docs" / "examples"):
        shutil.copytree(ROOT / "docs" / "examples", place, dirs_exist_ok=True)
    if FRENCH.exists():
        shutil.copy(FRENCH, folder)
    names, stale = {"__name__": "example"}, []
    with contextlib.chdir(folder):
        for language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
            for before, shown, printed in _outputs(language, text, names):
                wanted, got = (TIME.sub("0 s", output) for output in (shown, printed))
                if not doctest.OutputChecker().check_output(wanted, got, doctest.ELLIPSIS):
                    stale.append((before + shown, before + printed))
    return stale


def _outputs(language, text, names):
    if language == "python":
        exec(compile(text, "example", "exec"), names)
    elif language == "sh":
        for line in COMMAND.findall(text.replace("\\\n", "")):
            _printed(line)
    elif language == "console":
        assert SESSION.match(text), text
        for typed, line, shown in SESSION.findall(text):
            yield typed, shown, _printed(line)
    else:
        for example in doctest.DocTestParser().get_examples(text):
            with contextlib.redirect_stdout(io.StringIO()) as out:
                exec(compile(example.source, "example", "single"), names)
            yield example.source.splitlines(keepends=True)[-1], example.want, out.getvalue()


def _printed(line):
    with contextlib.redirect_stdout(io.StringIO()) as both, contextlib.redirect_stderr(both):
        status = main(shlex.split(line, comments=True))
    assert status == 0, (line, both.getvalue())
    return PASSING.sub("", both.getvalue())


if __name__ == "__main__":
    for path in map(Path, sys.argv[1:]):
        with tempfile.TemporaryDirectory() as scratch:
            content = path.read_text(encoding="utf-8")
            for old, new in run_page(path.resolve(), Path(scratch)):
                content = content.replace(old, new, 1)
        path.write_text(content, encoding="utf-8")
