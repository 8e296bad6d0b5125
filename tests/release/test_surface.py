"""The guard itself allows growth and finds loss."""

import pytest

from release import surface


def released(a, b=1, *, c=2, **options): ...


@pytest.mark.parametrize(
    ("later", "lost"),
    [
        (lambda a, b=1, new=0, *, c=2, newer=0, **options: 0, False),
        (lambda a=0, b=1, c=2, **keywords: 0, False),
        (lambda a, b=1, **options: 0, True),
        (lambda a, b=1, *, c=2: 0, True),
        (lambda a, b=1, *, c=3, **options: 0, True),
        (lambda a, b, *, c=2, **options: 0, True),
        (lambda a, *, b=1, c=2, **options: 0, True),
        (lambda a, new=0, b=1, *, c=2, **options: 0, True),
        (lambda a, b=1, *, c=2, new, **options: 0, True),
    ],
)
def test_signatures(later, lost):
    assert any(surface.losses(surface.describe(released), surface.describe(later))) == lost


def test_members():
    old = {"abstract": ["build"], "members": {"build": [], "name": None}}
    assert not any(surface.losses(old, {"abstract": [], "members": {"build": [], "name": None, "new": []}}))
    assert len([*surface.losses(old, {"abstract": ["build", "new"], "members": {"name": []}})]) == 3


def test_flags():
    flag = {"required": False, "takes_value": True, "repeats": True, "default": "a"}
    assert not any(surface.lost_flags({"--x": flag}, {"--x": flag, "--y": flag}))
    assert any(surface.lost_flags({"--x": flag}, {"--y": flag}))
    for change in ({"required": True}, {"takes_value": False}, {"repeats": False}, {"default": "b"}):
        assert any(surface.lost_flags({"--x": flag}, {"--x": flag | change}))


def test_json():
    old = {"rows": [{"beta": 1.0, "alpha": None}], "trace": {"steps": 3}}
    assert surface.json_keys(old) <= surface.json_keys({"rows": [{"beta": 2, "alpha": {}, "new": 1}], "trace": {}})
    assert not surface.json_keys(old) <= surface.json_keys(old | {"rows": [{"beta": "1", "alpha": None}]})
    assert list(surface.lost_values(old, {"rows": [{"beta": 2.0, "new": 1}], "trace": {"steps": 3}})) == [
        ".rows[0].beta",
        ".rows[0].alpha",
    ]
