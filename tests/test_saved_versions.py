"""Results that released versions saved, in tests/saved, open whole. Those files never change."""

import json
from pathlib import Path

import pytest

from sdfrontier import load
from sdfrontier.io.saved import _KINDS, FORMAT_VERSION

SAVED = Path(__file__).with_name("saved")


@pytest.mark.parametrize(
    "path", sorted(SAVED.glob("*/*")), ids=lambda path: f"{path.parent.name}/{path.name}"
)
def test_nothing_is_lost(path, tmp_path):
    load(path).save(tmp_path / "again.json")
    before, after = (json.loads(p.read_text()) for p in (path.with_suffix(".json"), tmp_path / "again.json"))
    assert [key for key in before if before[key] != after[key]] in ([], ["format_version"])


def test_every_version_has_a_file_of_every_kind():
    for version in range(1, FORMAT_VERSION + 1):
        records = [json.loads(path.read_text()) for path in SAVED.glob(f"version{version}/*.json")]
        assert {(r["format_version"], r["kind"]) for r in records} == {(version, k) for k in _KINDS.values()}


@pytest.mark.parametrize("suffix", ["json", "npz"])
def test_a_saved_frontier_is_still_certified(suffix):
    assert load(SAVED / "version1" / f"frontier.{suffix}").certify()
