"""Files of format version 1 open whole. They are never to be written anew."""

import json
from pathlib import Path

import pytest

from sdfrontier import load


@pytest.mark.parametrize("name", ["projects.json", "dialogue.json"])
def test_nothing_is_lost(name, tmp_path):
    old = Path(__file__).with_name("format1") / name
    load(old).save(tmp_path / name)
    before, after = (json.loads(path.read_text()) for path in (old, tmp_path / name))
    assert [key for key in before if before[key] != after[key]] in ([], ["format_version"])
