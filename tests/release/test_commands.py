"""Commands keep their arguments, their flags and the keys of their JSON."""

import shutil

from release import surface
from release.recorded import RELEASES, each_entry, read


@each_entry("commands")
def test_a_command_keeps_its_arguments_and_flags(files, key, released):
    assert list(surface.lost_flags(released, surface.commands()[key])) == []


@each_entry("outputs", lambda command: not command.startswith("batch "))  # test_files.py runs those
def test_a_command_keeps_its_json_keys(files, key, released, cli, tmp_path):
    """`hydra` here also replaces the file that the release wrote, which it must know to be unedited."""
    if not key.startswith("new "):
        shutil.copytree(files, tmp_path, dirs_exist_ok=True)
    outcome = cli(*key.split(), "--json")
    assert outcome.status in (0, 1), outcome.err
    assert sorted(set(released) - surface.json_keys(outcome.json)) == []


def test_every_released_command_has_a_sample():
    for release in RELEASES:
        sampled = {command.split()[0] for command in read(release / "outputs.json")}
        assert sampled == set(read(release / "commands.json")) - {"reliab"}
