"""Reads profiles, capability documents and run records as editors and shells save them."""

import codecs
import json
from pathlib import Path
from typing import Any

from pl_mastermind.errors import TooLargeError


def read_text(path: Path, max_megabytes: int) -> str:
    """The text of a file in UTF-8, UTF-16 or UTF-32, with any line ends.

    Raises:
        ValueError: with a clause that says why, for the caller to put after the file's name.
    """
    try:
        with path.open("rb") as file:
            data = file.read(max_megabytes * 10**6 + 1)
    except OSError as error:
        raise ValueError(f"it cannot be read ({error.strerror})") from error
    if len(data) > max_megabytes * 10**6:
        raise TooLargeError(f"it is larger than {max_megabytes} MB")

    # JSON's detection goes by the byte-order mark and by zero bytes, so it serves TOML as well.
    encoding = json.detect_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise ValueError(
            f"line {line} is not {codecs.lookup(encoding).name} text; save the file as UTF-8"
        ) from error
    if not text.strip():
        raise ValueError("it is empty")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def parse_json_object(text: str) -> dict[str, Any]:
    try:
        value = json.loads(text)
    except (json.JSONDecodeError, RecursionError) as error:
        raise ValueError(f"it is not valid JSON ({error})") from error
    if not isinstance(value, dict):
        raise ValueError(f"it holds a JSON {type(value).__name__}, not an object")
    return value
