"""A file that cannot be written at the end, a stream that fails and Ctrl-C do not cost the result."""

import errno
import io
import os
import shutil
import signal
import sys
import tempfile
from pathlib import Path

import pytest

import sdfrontier
from sdfrontier.io import containers
from sdfrontier.report import markup
from sdfrontier.runtime import run

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
SOLVE = "solve", EXAMPLES / "plan.vlp"
PROJECTS = EXAMPLES / "projects.csv", "--budget", 300, "--limit", "staff=20"


@pytest.fixture(autouse=True)
def places(tmp_path, monkeypatch):
    for name in ("share", "here", "home", "temporary"):
        (tmp_path / name).mkdir()
    monkeypatch.chdir(tmp_path / "here")
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))


def after_each_run(monkeypatch, event):
    leave = run.Run.__exit__
    monkeypatch.setattr(run.Run, "__exit__", lambda *arguments: (leave(*arguments), event())[0])


def remove(*folders):
    return lambda: [shutil.rmtree(folder, ignore_errors=True) for folder in folders]


def press(times=1):
    for _ in range(times):
        signal.raise_signal(signal.SIGINT)


def rescued(tmp_path, pattern, outcome):
    (path,) = tmp_path.glob(pattern.replace("/", "/sdfrontier-*/"))
    assert str(path.parent) in outcome.err
    return path


class Failing(io.StringIO):
    def __init__(self, code):
        super().__init__()
        self.code = code

    def write(self, _):
        raise OSError(self.code, os.strerror(self.code))


@pytest.mark.parametrize(
    ("gone", "place"), [((), "here"), (("here",), "home"), (("here", "home"), "temporary")]
)
def test_a_folder_that_went_away(cli, tmp_path, monkeypatch, gone, place):
    after_each_run(monkeypatch, remove(*(tmp_path / name for name in ("share", *gone))))
    outcome = cli(*SOLVE, "--json", "-o", tmp_path / "share/r.json", "--report", tmp_path / "r.html")
    assert (outcome.status, outcome.json["status"]) == (2, "optimal")
    assert sdfrontier.load(rescued(tmp_path, f"{place}/r.json", outcome)).complete
    assert (tmp_path / "r.html").exists() and not list(tmp_path.rglob("*.npz"))


def test_a_full_disk_keeps_the_old_file_and_leaves_no_litter(cli, tmp_path, monkeypatch):
    faults, fsync = [OSError(errno.ENOSPC, "No space left on device")] * 2, os.fsync

    def full_twice(file):
        if faults:
            raise faults.pop()
        fsync(file)

    monkeypatch.setattr(os, "fsync", full_twice)
    Path("r.csv").write_text("old")
    outcome = cli(*SOLVE, "-o", "r.csv")
    assert outcome.status == 2 and "No space left" in outcome.err
    assert len(os.listdir()) == 2 and Path("r.csv").read_text() == "old"
    assert rescued(tmp_path, "home/r.csv", outcome).read_text().startswith("kind")
    assert sdfrontier.load(rescued(tmp_path, "here/result.npz", outcome)).complete


def test_no_place_at_all(cli, tmp_path, monkeypatch):
    after_each_run(monkeypatch, remove(*tmp_path.iterdir()))
    outcome = cli(*SOLVE, "-o", "r.json")
    assert outcome.status == 2 and "Optimal" in outcome.out and "cannot take r.json" in outcome.err


def test_a_report_that_cannot_be_drawn(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(markup, "page", lambda *_: 1 / 0)
    outcome = cli("projects", *PROJECTS, "--report", "r.html", "-o", "r.csv")
    assert outcome.status == 2 and "complete set" in outcome.out and Path("r.csv").exists()
    assert sdfrontier.load(rescued(tmp_path, "here/result.npz", outcome)).complete


def test_bensolves_files_stay_together(cli, tmp_path, monkeypatch):
    after_each_run(monkeypatch, remove(tmp_path / "share"))
    outcome = cli(EXAMPLES / "plan.vlp", "-o", tmp_path / "share/plan")
    assert outcome.status == 2 and "image of primal problem" in outcome.out
    assert rescued(tmp_path, "here/plan_img_p.sol", outcome).with_name("plan.log").exists()


def test_a_dialogue_goes_on_in_another_file(cli, tmp_path, monkeypatch):
    after_each_run(monkeypatch, remove(tmp_path / "share"))
    monkeypatch.setattr(sys, "stdin", io.StringIO("a\nb\nq\n"))
    outcome = cli("elicit", *PROJECTS, "-o", tmp_path / "share/talk.json")
    to_go_on = outcome.err.split("To go on: sdfrontier elicit ")[1].split()[0]
    assert outcome.status == 2 and len(sdfrontier.load(to_go_on).answers) == 2


@pytest.mark.parametrize("command", [SOLVE, ("elicit", *PROJECTS, "--simulate", 0.02)])
def test_closed_pipes_cost_no_file(cli, monkeypatch, command):
    monkeypatch.setattr(run, "LOG_PROGRESS_SECONDS", 0)
    monkeypatch.setattr(sys, "stdout", Failing(errno.EPIPE))
    monkeypatch.setattr(sys, "stderr", Failing(errno.EPIPE))
    assert cli(*command, "-o", "r.json").status == 0
    assert sdfrontier.load("r.json").complete


def test_standard_output_on_a_full_disk(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "stdout", Failing(errno.ENOSPC))
    outcome = cli(*SOLVE, "--json")
    assert outcome.status == 2 and "standard output: cannot write: No space" in outcome.err
    assert sdfrontier.load(rescued(tmp_path, "here/result.npz", outcome)).complete


def test_ctrl_c_between_the_run_and_the_writing(cli, monkeypatch):
    after_each_run(monkeypatch, press)
    assert cli(*SOLVE, "-o", "r.json").status == 130
    assert sdfrontier.load("r.json").complete
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize("times", [1, 2])
def test_ctrl_c_during_the_writing(cli, tmp_path, monkeypatch, times):
    write = containers._write_json
    monkeypatch.setattr(containers, "_write_json", lambda *arguments: (press(times), write(*arguments)))
    outcome = cli(*SOLVE, "-o", "r.json")
    assert outcome.status == 130
    assert sdfrontier.load("r.json" if times == 1 else rescued(tmp_path, "here/result.npz", outcome)).complete


def test_ctrl_c_at_a_prompt_is_not_deferred(cli, monkeypatch):
    class Keyboard(io.StringIO):
        def readline(self):
            press()
            raise AssertionError("still waiting")

    monkeypatch.setattr(sys, "stdin", Keyboard())
    outcome = cli("elicit", *PROJECTS, "-o", "talk.json")
    assert outcome.status == 130 and sdfrontier.load("talk.json").stop == "interrupted"
