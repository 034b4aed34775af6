"""Codes as people write them: digits, separated numbers, colour names and initials."""

import logging
import re
import unicodedata
from collections.abc import Iterable, Mapping, Set
from numbers import Real
from typing import Any

from pl_mastermind.limits import MAX_COLORS, color_count, position_count

PALETTE = ("red", "green", "blue", "yellow", "orange", "purple", "cyan", "magenta", "white", "tan")

Code = tuple[int, ...]
CodeLike = str | Iterable[Any]

_BY_NAME = {key: color for color, name in enumerate(PALETTE) for key in (name, name[0])}
_WRAPPERS = {"[": "]", "(": ")", '"': '"', "'": "'", "“": "”", "‘": "’", "{": "}"}
_NUMBER = re.compile(r"[+-]?(\d{1,30}([.]\d*)?|[.]\d+)([eE][+-]?\d{1,3})?")
# A dot can be a decimal point or stand between pegs, and a comma can stand between thousands.
_OPEN_TO_DOUBT = re.compile(r"\d+(\.\d+)+|\d+[eE]\d+|\d{1,3}(,\d{3})*,0\d\d(,\d{3})*")


def parse_code(
    code: CodeLike, colors: int | None = None, *, one_based: bool = False, name: str = "secret"
) -> Code:
    """Read a secret or a guess, and return its colours counted from 0.

    Args:
        code: A sequence or array of colours, or text such as ``"3052"``, ``"3, 0, 5, 2"``,
            ``"red blue"`` or ``"RGBY"``.
        colors: The number of colours in the game, if known.
        one_based: Whether numbers count from 1. Names mean the same either way.
        name: What to call the code in error messages.

    >>> parse_code("3;0;5;2", 6), parse_code("4163", 6, one_based=True), parse_code("YRpb", 6)
    ((3, 0, 5, 2), (3, 0, 5, 2), (3, 0, 5, 2))
    """
    known = None if colors is None else color_count(colors)
    pegs = _split(code, known, one_based, name) if isinstance(code, str) else _items(code, name)
    if not pegs:
        raise ValueError(f"the {name} is empty: give at least one peg, as in 3052")
    position_count(len(pegs))

    first = int(one_based)
    values = tuple(peg - first if type(peg) is int else _color(peg, first, name) for peg in pegs)
    count = known or MAX_COLORS
    if min(values) < 0 or max(values) >= count:
        raise ValueError(_out_of_range(pegs, values, count, first, name))
    if isinstance(code, str) and _OPEN_TO_DOUBT.fullmatch(code.strip()):
        read = ", ".join(str(value + first) for value in values[:10]) + ", ..." * (len(values) > 10)
        logging.getLogger("pl_mastermind").warning(
            "The %s %s was read as %s: %s. Commas between the pegs leave no doubt.",
            *(name, _short(code), "one peg" if len(pegs) == 1 else f"{len(pegs):,} pegs", read),
        )
    return values


def _items(code: Any, name: str) -> list[Any]:
    if hasattr(code, "tolist"):
        code = code.tolist()
    if isinstance(code, Set | Mapping | bytes) or not isinstance(code, Iterable):
        hint = f', such as "{code}"' if isinstance(code, int) else ""
        raise TypeError(
            f"the {name} must be a list, tuple, array or string of colours{hint}, "
            f"not the {type(code).__name__} {code!r}"
        )
    if isinstance(code, range) and code:
        position_count(len(code))
    return list(code)


def _split(text: str, colors: int | None, one_based: bool, name: str) -> list[str]:
    text = unicodedata.normalize("NFKC", text).replace("\ufeff", "").replace("−", "-").strip()
    listed = False
    while len(text) > 1 and _WRAPPERS.get(text[0]) == text[-1] and text[0] not in text[1:-1]:
        listed = listed or text[0] in "[({"
        text = text[1:-1].strip()
    if not text:
        return []
    # One dot or slash is a fraction, and a dash that clings to a number is a minus sign.
    if re.fullmatch(r"\w+(-\w+)+|\w+( - \w+)+|\w+(\.\w+){2,}|\w+(/\w+){2,}", text):
        return re.findall(r"\w+", text)
    if re.search(r"[,;\s]", text):
        pegs = re.split(r"\s*[,;]\s*|\s+", re.sub(r"\s*[,;]$", "", text))
        if "" in pegs:
            raise ValueError(f"peg {pegs.index('') + 1} of the {name} is missing")
        return [peg.strip("'\"") for peg in pegs]

    if text.isdecimal():
        two_digit_colors = (colors or 0) > 10 or (colors == 10 and one_based and "10" in text)
        if not two_digit_colors or len(text) == 1:
            return list(text)
        if listed:
            return [text]
        shown = text[:8]
        raise ValueError(
            f"the {name} {_short(text)} is ambiguous with {colors} colours, where a colour can "
            f"have two digits. Separate the pegs, as in {','.join(shown)}, or write [{shown}] "
            "for a single peg"
        )
    if text.lower() not in _BY_NAME and all(letter in _BY_NAME for letter in text.lower()):
        return list(text)
    return [text]


def _color(peg: Any, first: int, name: str) -> int:
    if getattr(peg, "shape", None) == ():
        peg = peg.item()
    value = peg
    if isinstance(peg, str):
        word = peg.strip().lower()
        if word in _BY_NAME:
            return _BY_NAME[word]
        if not _NUMBER.fullmatch(word) and not re.fullmatch(r"\d+/\d+", word):
            raise ValueError(
                f"{_short(peg)} in the {name} is not a colour. Use whole numbers, or these names "
                f"or their initials: {', '.join(PALETTE)}"
            )
        # "3.0" is how a spreadsheet writes 3; "1/2" is refused below.
        value = float("nan") if "/" in word else float(word)
    if not isinstance(value, Real):
        raise TypeError(f"the {name} must be a flat list of colours, but it holds {_short(peg)}")
    if not float(value).is_integer():
        raise ValueError(f"{peg} in the {name} is not a whole number: colours have no fractions")
    return int(float(value)) - first


def _out_of_range(pegs: list[Any], values: Code, colors: int, first: int, name: str) -> str:
    index = next(i for i, value in enumerate(values) if not 0 <= value < colors)
    peg, value = pegs[index], values[index]
    where = f"peg {index + 1} of the {name} is {peg}"
    allowed = f"{colors} colours are numbered {first} to {colors - 1 + first}"
    if value + first < 0:
        return f"{where}, but a colour cannot be negative: {allowed}"
    if isinstance(peg, str) and peg.strip().lower() in _BY_NAME:
        return f"{where}, but a game of {colors} colours has only {', '.join(PALETTE[:colors])}"
    if value < 0:
        return f"{where}, but with --one-based (in Python, one_based=True) {allowed}"
    if not first and min(values) >= 1 and max(values) == colors:
        return f"{where}, but {allowed}. To count from 1, use --one-based (one_based=True)"
    if colors <= 10 and isinstance(peg, str) and peg.isdecimal() and len(peg) > 1:
        return f"{where}, but {allowed}. Separate all pegs or none, or raise --colors (colors=)"
    return f"{where}, but {allowed}. For a larger game, raise --colors (colors=)"


def _short(value: Any) -> str:
    shown = repr(value)
    return shown if len(shown) <= 40 else shown[:37] + "..."
