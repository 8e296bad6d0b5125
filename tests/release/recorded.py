"""The recorded releases, as parameters of tests."""

import json
from pathlib import Path

import pytest

HERE = Path(__file__).parent
RELEASES = sorted(file.parent for file in HERE.glob("*/python.json"))


def read(file):
    return json.loads(file.read_text(encoding="utf-8"))


def each_entry(record, keep=lambda key: True):
    """Runs a test for each entry of RELEASE/record.json, with the release's stored files."""
    entries = [
        pytest.param(release / "files", key, value, id=f"{release.name} {key}")
        for release in RELEASES
        for key, value in read(release / f"{record}.json").items()
        if keep(key)
    ]
    assert entries, f"no release has such an entry in {record}.json"
    return pytest.mark.parametrize(("files", "key", "released"), entries)


def each_file(*patterns):
    files = sorted(file for pattern in patterns for file in HERE.glob(pattern))
    assert files, f"nothing is stored as {patterns}"
    return pytest.mark.parametrize("file", files, ids=lambda file: file.relative_to(HERE).as_posix())
