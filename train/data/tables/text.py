"""From the bytes of a file to whole lines of UTF-8."""

import codecs
import re
from collections.abc import Iterable, Iterator
from itertools import chain

from hartool import limits
from hartool.errors import InputError
from hartool.messages import Tally
from hartool.progress import Advance
from hartool.train.data.files import File
from hartool.train.data.tables.formats.foreign import foreign
from hartool.train.data.tables.table import NoTableError

UNDECODED = "\N{REPLACEMENT CHARACTER}"
"""Stands for bytes of an unknown encoding. They are a fault only in a name that is used."""

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SAME_MEANING = {"−": "-", "\N{NO-BREAK SPACE}": " ", "\N{NARROW NO-BREAK SPACE}": " ", "\ufeff": ""}
# Western text has its accents one or two at a time among plain letters. Other scripts have runs of high bytes.
_NOT_WESTERN = re.compile(
    rb"[\x80-\xff]{3}|(?<![A-Za-z])[\x80-\xff]{2}(?![A-Za-z])|[\x81-\x83\x86-\x89\x8b\x8d\x8f\x90\x98\x9b\x9d]"
)
_CONTROL = re.compile(rb"\x1b\[[0-9;]*[A-Za-z]|[\x00\x1a]+")


def chunks(file: File, encoding: str | None, tally: Tally, advance: Advance) -> Iterator[bytes]:
    """The content of `file` in pieces of whole lines, each line ending in a line feed."""
    blocks = file.blocks(advance)
    first = next(blocks, b"")
    encoding = encoding or _wide_encoding(first)
    if error := foreign(file, first[:4096]):
        raise error
    if not encoding:
        _check_text(file, first)
    content = chain([first], blocks)
    line, rest = 1, b""
    for block in chain(_transcoded(content, encoding, file) if encoding else content, [None]):
        text = rest + (b"\n" * bool(rest) if block is None else block)
        held = len(text) - len(text.rstrip(b"\r"))  # the next block may start with their line feed
        text, rest = text[: len(text) - held], b"\r" * min(held, 2)
        if b"\r" in text:
            text = text.replace(b"\r\n", b"\n")
        if b"\r" in text:  # CR CR LF, as Python's csv module leaves on Windows, or CR alone
            text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if b"\x00" in text or b"\x1b" in text or b"\x1a" in text:
            text = _CONTROL.sub(b"", text)
        _check_lengths(file, text, line)
        end = text.rfind(b"\n") + 1
        text, rest = text[:end], text[end:] + rest
        if text:
            yield text if text.isascii() else _plain(text, file, tally)
        line += text.count(b"\n")


def _wide_encoding(start: bytes) -> str | None:
    for mark, name in _MARKS.items():
        if start.startswith(mark):
            return name
    even, odd = start[0:400:2], start[1:400:2]
    for zeros, others, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros) and 0 not in others:
            return name
    return None


def _check_text(file: File, start: bytes) -> None:
    head = start[:4096].rstrip(b"\x00")
    if head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise NoTableError(
            f"{file.source} is a document, and not named as a workbook.", "Save it as CSV or .xlsx."
        )
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", head)) > max(8, len(head) // 20):
        raise NoTableError(f"{file.source} is not a text file.", "Export the recording as CSV.")
    if re.match(rb'\s*(\[\s*)?\{\s*"', head):
        raise NoTableError(f"{file.source} is JSON, not a table.", "Save it as CSV.")


def _transcoded(blocks: Iterable[bytes], encoding: str, file: File) -> Iterator[bytes]:
    try:
        "a".encode(encoding)  # refuses codecs that are not for text
        decoder = codecs.getincrementaldecoder(encoding)("replace")
        for block in blocks:
            yield decoder.decode(block).encode(errors="replace")
    except (LookupError, UnicodeError):
        raise InputError(
            f"Cannot read {file.source} in the encoding {encoding!r}.",
            "Give --encoding a name such as utf-8, utf-16-le, cp1252, cp1251, gbk or shift-jis.",
        ) from None


def _check_lengths(file: File, text: bytes, line: int) -> None:
    start = 0
    while len(text) - start > limits.MAX_LINE_CHARACTERS:
        end = text.rfind(b"\n", start, start + limits.MAX_LINE_CHARACTERS + 1)
        if end < 0:
            line += text.count(b"\n", 0, start)
            raise InputError(
                f"{file.source}, line {line}: it is longer than the limit of "
                f"{limits.MAX_LINE_CHARACTERS:,} characters.",
                "Write one sample a line.",
            )
        start = end + 1


def _plain(content: bytes, file: File, tally: Tally) -> bytes:
    try:
        text = content.decode()
    except UnicodeDecodeError:
        text = "\n".join(_guessed(line, file, tally) for line in content.split(b"\n"))
    for fancy, plain in _SAME_MEANING.items():
        text = text.replace(fancy, plain)
    return text.encode()


def _guessed(line: bytes, file: File, tally: Tally) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        if _NOT_WESTERN.search(line):
            return line.decode("ascii", "replace")
        tally.note("not UTF-8, so read as Windows-1252. If names look wrong, give --encoding.", file.source)
        return line.decode("cp1252")


def check_decoded(text: str, source: str, line: int) -> None:
    if UNDECODED in text:
        raise InputError(
            f"{source}, line {line}: the text is in an encoding that cannot be told from the file.",
            "Save it as UTF-8, or give --encoding, such as cp1251, gbk or shift-jis.",
        )
