"""From a file's bytes to its text."""

import json
import re

from atsptw._model.errors import InputError

UNDECODED = re.compile("[\udc80-\udcff]")


def decode(data: bytes) -> str:
    """Decode UTF-8, -16 or -32, with or without a byte-order mark, with \\n for each line end.

    Bytes that are not UTF-8 survive as surrogates, because in a comment they do no harm.
    """
    encoding = json.detect_encoding(data)
    try:
        text = data.decode(encoding, "surrogateescape")
    except UnicodeDecodeError as error:
        raise InputError(f"byte {error.start}: is not {encoding} text") from None
    text = text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
    if not text or text.isspace():
        raise InputError("is empty")
    return text


def refuse_undecoded(text: str) -> None:
    """Refuse text in a legacy code page, since nothing in it tells which one."""
    if not text.isascii() and (found := UNDECODED.search(text)):
        line = text.count("\n", 0, found.start()) + 1
        raise InputError(f"line {line}: is not UTF-8 text; save the file as UTF-8")
