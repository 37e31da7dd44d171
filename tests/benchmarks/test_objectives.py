"""The benchmark on inner's examples, with an example of our own in their layout."""

import json

import numpy as np

from benchmarks import objectives
from sdfrontier import write_vlp
from sdfrontier.molp import Problem


def test_a_second_run_makes_only_the_missing_measurements(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(objectives, "_start_up", lambda _: 0.0)
    for folder in ("examples", "solution"):
        (tmp_path / folder).mkdir()
    for name, counts in (("2-a", "2, 3"), ("2-b", "2, 4")):
        write_vlp(Problem(np.eye(2), [[1, 1]], row_lower=1, lower=0), tmp_path / "examples" / f"{name}.vlp")
        (tmp_path / "solution" / f"{name}.out").write_text(
            f"vertices, facets  {counts}\ntotal time  1d2:03:04\n"
        )
    words = [str(tmp_path), "--unsolved-too", "--repeats", "1", "--output", str(tmp_path)]
    objectives.main([*words, "--only", "2-a"])
    first = json.loads((tmp_path / "objectives.json").read_text())["results"]
    objectives.main(words)
    both = json.loads((tmp_path / "objectives.json").read_text())["results"]
    assert list(first) == ["2-a"] and both["2-a"] == first["2-a"]
    right, wrong = capsys.readouterr().out.splitlines()[-2:]
    assert "93,784 s" in right and "wrong" not in right and "**wrong** (2; 3)" in wrong
