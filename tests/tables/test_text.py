import errno
import sqlite3

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reliab.base.errors import InputError
from reliab.tables.text import copy_folder, decode, read_text, refuse_overwriting, replacing, write_atomically

TEXT = "title = 'Reïnier – €5'\nk = 1\n"
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_every_encoding_and_line_end_gives_the_same_text(encoding, line_end):
    assert decode(TEXT.replace("\n", line_end).encode(encoding), "f") == TEXT


def test_a_cp1252_letter_in_a_utf8_file_spoils_no_other():
    assert decode("é ".encode() + "ë".encode("cp1252"), "f") == "é ë"


@given(st.binary(max_size=60), st.sampled_from([b"", b"\xff\xfe", b"\xfe\xff", b"\xef\xbb\xbf"]))
def test_any_bytes_give_clean_text_or_an_input_error(content, mark):
    try:
        text = decode(mark + content, "f")
    except InputError:
        return
    assert b"\r" not in text.encode()


def test_what_cannot_be_read_is_named(tmp_path):
    database = sqlite3.connect(tmp_path / "loads.db")
    database.execute("create table t (x)")
    database.close()
    (tmp_path / "cut").write_bytes(TEXT.encode("utf-16")[:-1])
    (tmp_path / "large").write_bytes(b"x" * 2001)
    cases = {"loads.db": "SQLite database", "cut": "cut short", "absent": "does not exist", "": "is a folder"}
    for name, message in cases.items():
        with pytest.raises(InputError, match=message):
            read_text(tmp_path / name)
    with pytest.raises(InputError, match=r"limit of 0\.002 MB"):
        read_text(tmp_path / "large", limit=2000)


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "out.txt"
    write_atomically(path, "old é")
    with pytest.raises(KeyboardInterrupt), replacing(path) as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert path.read_text("utf-8") == "old é"
    assert list(tmp_path.iterdir()) == [path]


def test_what_cannot_be_written_is_named(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        write_atomically(tmp_path / "absent" / "out.txt", "")
    with pytest.raises(InputError, match="is a folder"):
        write_atomically(tmp_path, "")
    write_atomically(tmp_path / "in.csv", "")
    with pytest.raises(InputError, match="would overwrite"):
        refuse_overwriting(tmp_path / "in.csv", tmp_path / "absent", tmp_path / "." / "in.csv")


def test_a_folder_is_copied_whole_or_not_at_all(tmp_path, monkeypatch):
    source, copies = tmp_path / "source", tmp_path / "copies"
    for folder in (source, copies):
        folder.mkdir()
    for name in ("a.toml", "b.py"):
        (source / name).write_text(name)
    copy_folder(source, copies / "first", skip=["*.py"])

    def full_disk(source, target):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("shutil.copyfile", full_disk)
    with pytest.raises(InputError, match="No space left"):
        copy_folder(source, copies / "second")
    assert sorted(copies.rglob("*")) == [copies / "first", copies / "first" / "a.toml"]
