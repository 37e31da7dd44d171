"""Saved results of every kind: they come back whole, and a damaged one is an InputError."""

import csv
import io
import json
import zipfile
from contextlib import suppress
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.results import KINDS, result

from sdfrontier import InputError, load


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("saved")


@cache
def saved(kind, suffix, folder):
    result(kind).save(folder / f"whole{suffix}")
    return (folder / f"whole{suffix}").read_bytes()


def loaded(content, folder):
    (folder / "given").write_bytes(content)
    return load(folder / "given")


def check_usable_or_refused(content, folder):
    with suppress(InputError):
        back = loaded(content, folder)
        assert "complete." in back._repr_html_()
        for suffix in (".json", ".csv"):
            back.save(folder / f"again{suffix}")


@pytest.mark.parametrize("suffix", [".json", ".npz"])
@pytest.mark.parametrize("kind", KINDS)
def test_a_result_comes_back_whole(kind, suffix, folder):
    loaded(saved(kind, suffix, folder), folder).save(folder / "again.json")
    assert json.loads((folder / "again.json").read_bytes()) == json.loads(saved(kind, ".json", folder))


@pytest.mark.parametrize("kind", ["ssd", "tsd", "projects", "budgets"])
def test_a_name_is_no_formula_in_csv(kind, folder):
    header = next(csv.reader(io.StringIO(saved(kind, ".csv", folder).decode("utf-8-sig"))))
    assert header[1] == "'=1+1"


ODD_VALUES = st.sampled_from(
    [
        None,
        True,
        -1,
        0,
        2,
        10**30,
        10**400,
        0.5,
        1e308,
        float("nan"),
        "",
        "x",
        "1/0",
        [],
        [[]],
        [0],
        [[1, 2]],
        {},
    ]
)


@given(st.sampled_from(KINDS), st.data())
def test_any_changed_value_gives_a_usable_result_or_our_error(folder, kind, data):
    parent = record = json.loads(saved(kind, ".json", folder))
    while True:
        key = data.draw(st.sampled_from(list(parent) if isinstance(parent, dict) else range(len(parent))))
        if not (parent[key] and isinstance(parent[key], dict | list) and data.draw(st.integers(0, 2))):
            break
        parent = parent[key]
    if data.draw(st.integers(0, 4)):
        parent[key] = data.draw(ODD_VALUES)
    else:
        del parent[key]
    check_usable_or_refused(json.dumps(record).encode(), folder)


@given(st.sampled_from(KINDS), st.sampled_from([".json", ".npz"]), st.data())
def test_any_changed_bytes_give_a_usable_result_or_our_error(folder, kind, suffix, data):
    content = saved(kind, suffix, folder)
    at, cut = data.draw(st.integers(0, len(content))), data.draw(st.sampled_from([0, 1, 2, len(content)]))
    check_usable_or_refused(content[:at] + data.draw(st.binary(max_size=2)) + content[at + cut :], folder)


def archive(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as file:
        for name, content in members.items():
            file.writestr(name, content)
    return buffer.getvalue()


def npy(array):
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


FOREIGN = {
    "a list": (b"[1]", "not a result saved by sdfrontier"),
    "a table": (b"A,B\n1,2\n", "not a readable"),
    "deep brackets": (b"[" * 100_000, "not a readable"),
    "a later format": (b'{"format": "sdfrontier", "format_version": 99}', "needs a newer sdfrontier"),
    "another kind": (b'{"format": "sdfrontier", "format_version": 1, "kind": "os"}', "unknown kind"),
    "another zip": (archive({"record.json": "{}"}), "not a readable"),
    "pickled objects": (archive({"record.json.npy": npy(np.array([{}]))}), "not a readable"),
    "a false size": (
        archive(
            {
                "record.json.npy": npy(np.zeros(1)).replace(
                    b"(1,), }" + b" " * 15, b"(1" + b"0" * 15 + b",), }"
                )
            }
        ),
        "not a readable",
    ),
}


@pytest.mark.parametrize("name", FOREIGN)
def test_other_files_are_refused(name, folder):
    content, message = FOREIGN[name]
    with pytest.raises(InputError, match=message):
        loaded(content, folder)
