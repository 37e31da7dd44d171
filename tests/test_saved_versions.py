"""Results that released versions saved, in tests/saved, open whole. Those files never change."""

import json
from pathlib import Path

import pytest

from sdfrontier import Projects, load, project_frontier
from sdfrontier.io.saved import _KINDS, FORMAT_VERSION

SAVED = Path(__file__).with_name("saved")
FIRST_VERSIONS = {"budget_sweep": 2}  # Of the kinds that came later.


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
        kinds = [kind for kind in _KINDS.values() if FIRST_VERSIONS.get(kind, 1) <= version]
        assert {(r["format_version"], r["kind"]) for r in records} == {(version, k) for k in kinds}


@pytest.mark.parametrize(("complete", "settled"), [(True, (("A",), ("B",))), (False, ((), ()))])
def test_version_1_settled_projects_only_by_a_complete_list(complete, settled, tmp_path):
    path = tmp_path / "old.json"
    project_frontier(Projects([[2], [1]], [1, 1], names="AB"), 1).save(path)
    record = json.loads(path.read_text()) | {"format_version": 1, "complete": complete}
    path.write_text(json.dumps({key: record[key] for key in record.keys() - {"in_all", "in_none"}}))
    assert (load(path).in_all, load(path).in_none) == settled


@pytest.mark.parametrize("suffix", ["json", "npz"])
def test_a_saved_frontier_is_still_certified(suffix):
    assert load(SAVED / "version1" / f"frontier.{suffix}").certify()
