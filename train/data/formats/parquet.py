"""Parquet, through `pyarrow`."""

from collections.abc import Iterator
from typing import Any

from hartool.progress import Advance
from hartool.train.data.files import File
from hartool.train.data.formats import decoding, library, reads
from hartool.train.data.formats.building import Batch, from_batches
from hartool.train.data.public.layout import Request
from hartool.train.data.tables.dialect import check_columns
from hartool.train.data.tables.table import Table

_VALUES = 1 << 19
_UNNAMED_INDEX = "__index_level_"


@reads(lambda file, head: head.startswith(b"PAR1") and (file.suffix == ".parquet" or b"\0" in head))
def _parquet(file: File, request: Request, advance: Advance) -> Iterator[Table]:
    parquet, types = (library(f"pyarrow.{name}", file, "hartool[parquet]") for name in ("parquet", "types"))

    def batches(content: Any) -> Iterator[Batch]:
        fields = list(content.schema_arrow)
        check_columns(len(fields), file.source)
        nested = [field.name for field in fields if types.is_nested(field.type)]
        request.tally.warn(
            "left out {each}, whose cells are lists or records.", file.source, len(nested), each=nested
        )
        # What pandas stores of an index without a name is only of use if it is a time.
        kept = [
            field.name
            for field in fields
            if field.name not in nested
            and (types.is_temporal(field.type) or not field.name.startswith(_UNNAMED_INDEX))
        ]
        for batch in content.iter_batches(_VALUES // max(len(kept), 1), columns=kept, use_threads=False):
            names = ("time" if name.startswith(_UNNAMED_INDEX) else name for name in batch.schema.names)
            yield [(name, column.to_pandas()) for name, column in zip(names, batch.columns, strict=True)]
            advance(file.size * batch.num_rows / max(content.metadata.num_rows, 1))

    with decoding(file, "Parquet"), file.seekable() as stored:
        table = from_batches(
            file, batches(parquet.ParquetFile(stored, buffer_size=1 << 20, pre_buffer=False)), request
        )
    yield table
