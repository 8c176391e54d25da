import codecs
import io
import os
import sys

import pytest

from rbd_cli.errors import InputError, LimitError
from rbd_cli.model.names import normal_name
from rbd_cli.model.place import Place, Source
from rbd_cli.reading.text import read_source

TEXT = "name: Pompe à eau – 5 €\nsystem: a\n"


@pytest.mark.parametrize(
    "data",
    [
        *(TEXT.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252")),
        *(TEXT.encode(name) for name in ("utf-16-le", "utf-16-be")),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        *(TEXT.replace("\n", end).encode() for end in ("\r\n", "\r", "\r\r\n")),
        TEXT.encode() + b"\x1a",
        TEXT.encode().replace("à".encode(), b"\xe0"),
    ],
)
def test_every_encoding_and_line_end_gives_the_same_text(tmp_path, data):
    (tmp_path / "a").write_bytes(data)
    assert read_source(tmp_path / "a").text == TEXT


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"PK\x03\x04rest", "is a workbook or an archive"),
        (b"\x1f\x8b\x08", "compressed"),
        (b"a text with one \0 in it", "not a text file"),
        (b"first\nab\x81", "a:2:3: this is not text in UTF-8"),
        (codecs.BOM_UTF8 + b"caf\xe9", "a:1:4: this is not text in UTF-8"),
    ],
)
def test_what_is_not_text_is_named(tmp_path, data, cause):
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(InputError, match=cause):
        read_source(tmp_path / "a")


def test_a_missing_file_gets_the_nearest_name(tmp_path):
    (tmp_path / "plant.yml").touch()
    with pytest.raises(InputError, match=r"Did you mean 'plant\.yml'"):
        read_source(tmp_path / "plant.yaml")


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="is a folder"):
        read_source(tmp_path)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_named_in_a_file_is_refused_and_not_waited_for(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="pipe"):
        read_source(tmp_path / "pipe", Place(Source("plant.yaml", ""), 1))


def test_a_file_past_the_limit_is_refused(tmp_path):
    (tmp_path / "a").write_bytes(b"x" * 1_000_001)
    with pytest.raises(LimitError, match="limit of 1 MB"):
        read_source(tmp_path / "a", most_bytes=1_000_000)


def test_standard_input_is_decoded_like_a_file(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(TEXT.encode("utf-16"))))
    assert read_source("-") == Source("<stdin>", TEXT)


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("cafe\u0301", "café"),
        ("Ｐ１", "P1"),
        ("\u200fپمپ\u200e ", "پمپ"),
        ("آب\u200cگیر", "آب\u200cگیر"),
        ("main\xa0valve", "main valve"),
    ],
)
def test_names_that_look_alike_are_one_name(typed, name):
    assert normal_name(typed) == name
