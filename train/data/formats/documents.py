"""JSON, JSON Lines and CBOR, of samples or of packets of them.

A list at the top of a file, and JSON Lines, are read a record at a time. Other documents are read whole.
"""

import codecs
import json
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import Any

from hartool import limits
from hartool.errors import InputError
from hartool.progress import Advance
from hartool.train.data.files import File
from hartool.train.data.formats import decoding, library, reads
from hartool.train.data.formats.edge_impulse import is_acquisition, table_of_acquisition
from hartool.train.data.formats.label_studio import is_task, table_of_tasks
from hartool.train.data.formats.records import tables_of_records
from hartool.train.data.public.layout import Request
from hartool.train.data.tables.table import Table

_SUFFIXES = (".json", ".jsonl", ".ndjson")
_BETWEEN = re.compile(r"[\s,]*")
_OPENING = re.compile(rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"')
_TOP_LIST = re.compile(r"\s*\[\s*(?=[{\[])")
_JUDGED = 50


@reads(lambda file, head: (file.suffix in _SUFFIXES or _OPENING.match(head)) and file.suffix != ".labels")
def _json(file: File, request: Request, advance: Advance) -> Iterator[Table]:
    return _tables(file, json_values(file, request, advance), request)


@reads(lambda file, head: file.suffix == ".cbor")
def _cbor(file: File, request: Request, advance: Advance) -> Iterator[Table]:
    cbor = library("cbor2", file, "cbor2")
    _check_length(file, len(content := file.head(limits.MAX_DOCUMENT_BYTES + 1)))
    with decoding(file, "CBOR"):
        document = cbor.loads(content)
    advance(file.size)
    return _tables(file, iter([document]), request)


def _tables(file: File, values: Iterator[Any], request: Request) -> Iterator[Table]:
    with decoding(file, "JSON or CBOR"):
        first = list(islice(values, _JUDGED))
        if len(first) == 1 and is_acquisition(first[0]):
            return iter([table_of_acquisition(file, first[0], request)])
        if first and all(isinstance(value, dict) for value in first) and any(map(is_task, first)):
            return iter([replace(table_of_tasks(file, [*first, *values], request), holds_labels=True)])
        return iter(tables_of_records(file, chain(first, values), request))


def json_values(file: File, request: Request, advance: Advance) -> Iterator[Any]:
    """The values that follow each other in `file`, or the members of the list at its top."""
    blocks = file.blocks(advance)
    start = next(blocks, b"")
    encoding = request.options.encoding or json.detect_encoding(start)
    texts = codecs.iterdecode(chain([start], blocks), encoding, "replace")
    text, decoder, lines, count = next(texts, ""), json.JSONDecoder(), 1, 0
    at = opened.end() if (opened := _TOP_LIST.match(text)) else 0
    while True:
        at = skipped.end() if (skipped := _BETWEEN.match(text, at)) else at
        if opened and text.startswith("]", at):
            opened, at = None, at + 1
            continue
        try:
            value, end = decoder.raw_decode(text, at)
        except json.JSONDecodeError as error:
            # Twice as much each time, so that one long value is not parsed over and over.
            at_end = "\n" not in text[error.pos :].strip()
            if at_end and (more := "".join(islice(texts, len(text[at:]) // (1 << 22) + 1))):
                lines, text, at = lines + text.count("\n", 0, at), text[at:] + more, 0
                _check_length(file, len(text))
                continue
            if at_end and (count or at == len(text)):
                cut = bool(opened or text[at:].strip())
                request.tally.warn("it is cut short, and was read as far as it goes.", file.source, cut)
                return
            raise InputError(
                f"{file.source}, line {lines + error.lineno - 1}: it is not JSON ({error.msg.lower()}).",
                "Correct it, or export it again.",
            ) from None
        yield value
        at, count = end, count + 1


def _check_length(file: File, length: int) -> None:
    if length > limits.MAX_DOCUMENT_BYTES:
        raise InputError(
            f"{file.source} has one value of more than the limit of {limits.MAX_DOCUMENT_BYTES >> 20} MiB.",
            "Save it as JSON Lines, or as one list of samples or packets, which may have any length.",
        )
