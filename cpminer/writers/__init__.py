"""Results out: text formats, Parquet and data frames.

`text` and `atomic` are light enough for the command's start-up, so NumPy is imported only with `write_blocks`.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cpminer.writers.files import write_blocks

__all__ = ["COMPARISON_FORMATS", "FORMATS", "write_blocks"]

FORMATS = ("table", "jsonl", "csv", "spmf", "parquet")
COMPARISON_FORMATS = ("table", "jsonl", "csv", "markdown", "latex")


def __getattr__(name: str) -> Any:
    if name != "write_blocks":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from cpminer.writers.files import write_blocks

    return write_blocks
