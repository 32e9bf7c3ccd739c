"""Small side files with two cells a line: the costs of symbols, and the edges of a graph."""

import csv
from decimal import Decimal, InvalidOperation

from cpminer.readers import files
from cpminer.readers.decoding import decode
from cpminer.readers.options import Options
from cpminer.readers.origin import quoted


def read_pairs(path: str) -> list[tuple[int, str, str]]:
    """The number and the two cells of each line. Tabs, semicolons, commas or spaces separate them."""
    origin = files.origin_of(path)
    lines = decode(files.load(path, origin), origin, Options()).decode().split("\n")
    numbered = [(number, line.strip()) for number, line in enumerate(lines, 1) if line.strip(" \t\r,;")]
    delimiter = next((mark for mark in "\t;," if all(mark in line for _, line in numbered)), " ")
    pairs = []
    for number, line in numbered:
        try:
            cells = [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
        except csv.Error as error:
            raise origin.error(str(error), number) from None
        if len(cells) != 2 or not all(cells):
            raise origin.error(f"expected two cells, not {quoted(line)}", number)
        pairs.append((number, cells[0], cells[1]))
    if not pairs:
        raise origin.error("is empty")
    return pairs


def read_costs(path: str) -> dict[str, Decimal]:
    """A cost for each symbol. A first line whose second cell has no digit is a header."""
    origin, costs = files.origin_of(path), dict[str, Decimal]()
    for index, (number, symbol, text) in enumerate(read_pairs(path)):
        try:
            cost = Decimal(text)
        except InvalidOperation:
            if index == 0 and not any(map(str.isdigit, text)):
                continue
            raise origin.error(f"the cost {quoted(text)} is not a number such as 2.50", number) from None
        if not cost.is_finite() or costs.setdefault(symbol, cost) != cost:
            raise origin.error(f"{quoted(symbol)} must have one finite cost", number)
    if not costs:
        raise origin.error("has a header and no costs")
    return costs
