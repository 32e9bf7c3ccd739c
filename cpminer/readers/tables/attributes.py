"""The categorical layout: each cell is an item `column=value`, or for a number an interval or sides of thresholds."""

from collections.abc import Hashable, Iterator, Sequence

from cpminer._limits import limits
from cpminer.model.intervals import Bins, Cuts
from cpminer.model.vocabulary import MISSING
from cpminer.readers.options import Options
from cpminer.readers.origin import listed
from cpminer.readers.rows import Rows
from cpminer.readers.tables.amounts import read_amounts
from cpminer.readers.tables.layouts import Part, distinct_names, gathered, values_of
from cpminer.readers.tables.numbers import is_number
from cpminer.readers.tables.table import Table
from cpminer.readers.tables.traits import MOST_CODES, Traits

_MOSTLY = 0.8  # of the different values are numbers, in a column of numbers with stray words
_BYTES_PER_ITEM = 16  # on its way into a dataset
_STRAY = "{} is no number, as the others are; correct it, or leave the column out with --ignore"


def attribute_symbols(table: Table, positions: Sequence[int], options: Options) -> Rows:
    """Numbers are values like any other, unless --bins or --cuts is given."""
    numeric: list[Hashable] = []

    def parts() -> Iterator[Part]:
        items = 0
        for position, name in zip(positions, distinct_names(table, positions), strict=True):
            traits = Traits(table, position)
            column = traits.column
            if not (options.interval_flags and _is_meant_as_numbers(traits)):
                codes, values = values_of(table, column)
                yield column.rows, codes, [f"{name}={value}" for value in values]
                continue
            numeric.append(name)
            amounts = column.cells if column.kind in "iuf" else read_amounts(table, column, options, _STRAY, True)
            counts = None if table.counts is None else table.counts[column.rows]
            fit = Cuts.fit if options.cuts else Bins.fit
            scheme = fit(amounts, options.cuts or options.bins or 1, counts)
            items += len(column) * (len(scheme.thresholds) if isinstance(scheme, Cuts) else 1)
            what = f"{table.origin.name}: the size in bytes of the items"
            limits.check("input_bytes", items * _BYTES_PER_ITEM, what, f"lower {options.interval_flags[0]}")
            names = scheme.names(name)
            for codes in scheme.codes(amounts).T:
                known = codes != MISSING
                yield column.rows[known], codes[known], names

    symbols = gathered(table, parts())
    if numeric:
        table.origin.notes["numeric"] = listed(numeric)
    elif options.interval_flags and len(table):
        table.origin.warn(f"no column holds numbers, so {options.interval_flags[0]} changes nothing")
    return symbols


def _is_meant_as_numbers(traits: Traits) -> bool:
    if traits.is_numeric or traits.position in traits.table.is_numeric or traits.column.is_nominal:
        return traits.is_numeric
    values = traits.values
    return len(values) > MOST_CODES and sum(map(is_number, values)) / len(values) >= _MOSTLY
