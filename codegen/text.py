"""Names, numbers and users' text as C and Kotlin."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from hartool.arrays import Array
from hartool.errors import InputError

MAX_NAME = 32
_LINE = 112
_LONGEST_WORD = 64
_STANDARD_HEADERS = """assert complex ctype errno features fenv float inttypes limits locale math setjmp signal
    stdarg stdbool stddef stdint stdio stdlib string strings time unistd wchar arduino"""


def check_name(name: str) -> None:
    """Refuse a prefix that is no identifier, or whose files or symbols would hide someone else's."""
    if not re.fullmatch(rf"[A-Za-z](_?[A-Za-z0-9]){{0,{MAX_NAME - 1}}}", name) or len(name) > MAX_NAME:
        raise InputError(
            f"The name {name!r} cannot prefix C identifiers.",
            f"Use up to {MAX_NAME} letters, digits and single underscores, starting with a letter.",
        )
    if name.lower().split("_")[0] in ("hartool", "arm", "cmsis") or name.lower() in _STANDARD_HEADERS.split():
        raise InputError(f"The name {name!r} would clash with another header.", "Choose another with --name.")


def string(text: str) -> str:
    """A literal of UTF-8 bytes. It is plain ASCII, has no trigraph, and is safe inside a comment too."""
    special = {ord('"'): r"\"", ord("\\"): r"\\", ord("?"): r"\?"}
    body = "".join(
        special.get(byte) or (chr(byte) if 32 <= byte < 127 else f"\\{byte:03o}") for byte in text.encode()
    )
    return '"' + re.sub(r"(?<=/)\*|\*(?=/)", r"\\052", body) + '"'


def kotlin_string(text: str) -> str:
    """A literal with no template in it, and no character that is invisible or turns the text's direction."""

    def escaped(letter: str) -> str:
        if letter.isprintable():
            return f"\\{letter}" if letter in '"$\\' else letter
        return "\\u" + letter.encode("utf-16-be").hex(" ", 2).replace(" ", "\\u")

    return '"' + "".join(map(escaped, text)) + '"'


def integer(value: int) -> str:
    """A constant whose type holds it, also where `int` has 16 bits."""
    value = int(value)
    return "(-2147483647 - 1)" if value == -(2**31) else f"{value}{'U' * (2**31 <= value < 2**32)}"


def identifiers(names: Sequence[str]) -> list[str]:
    """Distinct words of capitals, digits and underscores, as like `names` as they can be."""
    words = [
        "_".join(re.findall("[A-Z0-9]+", name.upper().encode("ascii", "replace").decode())) for name in names
    ]
    words = [word[:_LONGEST_WORD].rstrip("_") for word in words]
    counts = Counter(words)
    while clashing := {word for word, count in counts.items() if count > 1 or not word}:
        words = [f"{word}_{at}".lstrip("_") if word in clashing else word for at, word in enumerate(words)]
        counts = Counter(words)
    return words


def single(value: float) -> str:
    """The shortest literal that reads back as the same float32."""
    text = str(np.float32(value))
    return f"{text}f" if "." in text or "e" in text else f"{text}.0f"


def initialiser(values: Array) -> str:
    """The lines between the braces of a flat array. Each row of a matrix starts a line, unless rows are short."""
    values = np.asarray(values)
    width = max(len(integer(values.min())), len(integer(values.max()))) + 2
    most = max(1, (_LINE - 4) // width)
    length = int(np.prod(values.shape[1:]))
    if length <= most:
        rows, most = values.reshape(1, -1), most // length * length
    else:
        rows = values.reshape(len(values), -1)
    return "\n".join(
        "   " + "".join(f"{integer(value)},".rjust(width) for value in row[start : start + most])
        for row in rows.tolist()
        for start in range(0, len(row), most)
    )
