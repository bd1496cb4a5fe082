"""Reading the files that may hold tables, in whatever format, and passing over the others."""

import re
from functools import partial

from hartool.errors import InputError
from hartool.progress import Advance, task
from hartool.train.data.files import File
from hartool.train.data.formats import Format, format_of
from hartool.train.data.formats.edge_impulse import CATALOGUE, catalogued
from hartool.train.data.logs.limits import check_start
from hartool.train.data.public.layout import Request
from hartool.train.data.tables.formats.foreign import foreign
from hartool.train.data.tables.parse import parse
from hartool.train.data.tables.table import NoTableError, Table

_TEXT = re.compile(r"(?i)(\.(csv|tsv|tab|txt|dat|data|log|arff|\d+)|^[^.]*)(\.(gz|xz|bz2))?$")
_ABOUT = re.compile(
    r"(?i)(^|/)((readme|licen[cs]e|changelog|metadata|notes|info)(\.\w+)*|meta/(device|time)\.csv)$"
)
_OTHER = "passed over, as not a table of readings."


def tables_in(file: File, request: Request, advance: Advance, found: Format | None) -> list[Table]:
    if found:
        return list(found.read(file, request, advance))
    return [parse(file, request.options, request.tally, advance, partial(check_start, request=request))]


def tables_of(request: Request, label_file: File | None) -> list[Table]:
    files = [file for file in request.files if not label_file or file.path != label_file.path]
    files = [file for file in files if file.path.name != CATALOGUE]
    formats = {file: format_of(file) for file in files if file.named or not _ABOUT.search(str(file.path))}
    wanted = {
        file: found for file, found in formats.items() if found or file.named or _TEXT.search(file.path.name)
    }
    texts = {file.path.with_name(file.stem or file.path.name) for file, found in wanted.items() if not found}
    tables = []
    with task("Reading", sum(file.size for file in wanted)) as advance:
        for file, found in wanted.items():
            aside = bool(found and found.holds_anything and texts and not file.named)
            if aside and file.path.with_name(file.stem) in texts and file.suffix not in (".json", ".cbor"):
                request.tally.note("passed over, for the text file of the same name.", file.source)
                continue
            try:
                tables += tables_in(file, request, advance, found)
            except NoTableError as error:
                pass_over(file, error, request, quietly=aside)
            except InputError as error:
                if not aside:
                    raise
                request.tally.warn(
                    "passed over: {each}",
                    file.source,
                    each=[error.cause.removeprefix(file.source).lstrip(", ")],
                )
    others = sorted(set(files) - set(wanted), key=lambda file: file.path)
    for file in others:
        request.tally.note(_OTHER, file.source)
    if not tables and (unread := next(filter(None, (foreign(file, file.head()) for file in others)), None)):
        raise unread
    return catalogued(tables, request)


def pass_over(file: File, error: NoTableError, request: Request, *, quietly: bool = False) -> None:
    if file.named or len(request.files) == 1:
        raise error
    if quietly:
        request.tally.note(_OTHER, file.source)
    else:
        request.tally.warn("passed over, as it has no rows of readings.", file.source)
