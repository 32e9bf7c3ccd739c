"""Parquet files, through Arrow."""

from dataclasses import replace

from cpminer.errors import MiningError, import_extra
from cpminer.readers.files import check_size
from cpminer.readers.origin import Origin
from cpminer.readers.tables.frames import frame_table
from cpminer.readers.tables.table import Table


def parquet_table(content: bytes, origin: Origin) -> Table:
    """The file's table, less any nameless index that pandas stored in it."""
    arrow, parquet = import_extra("pyarrow", "arrow"), import_extra("pyarrow.parquet", "arrow")
    origin.unit = "row"
    try:
        metadata = parquet.read_metadata(arrow.BufferReader(content))
        groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
        chunks = [group.column(index) for group in groups for index in range(group.num_columns)]
        # A run of equal values takes next to no room even when decompressed, so values count as well as bytes.
        check_size(sum(max(chunk.total_uncompressed_size, chunk.num_values) for chunk in chunks), origin)
        columns = [metadata.schema.column(index) for index in range(metadata.num_columns)]
        flat = [column.path for column in columns if column.max_repetition_level == 0]
        frame = parquet.ParquetFile(arrow.BufferReader(content), read_dictionary=flat).read()
        frame.validate(full=True)
        frame = frame.drop_columns([name for name in frame.column_names if name.startswith("__index_level_")])
    except MiningError:
        raise
    except (arrow.ArrowException, OSError, ValueError) as error:
        raise origin.error(f"cannot be read as Parquet: {error}") from None
    table = frame_table(frame, origin)
    return replace(table, lines=table.lines + 1, in_memory=False)
