"""Tilings over the data matrix, after figure 5 of Dzyuba, van Leeuwen and De Raedt (2017)."""

from typing import NamedTuple

import numpy as np

from cpminer.errors import TaskError, import_extra
from cpminer.model.arrays import Array, rows_of
from cpminer.model.dataset import Dataset
from cpminer.model.pattern import Pattern, PatternSet
from cpminer.model.quantities import whole
from cpminer.plot.canvas import AS_TEXT, COLOURS, Axes, Figure, new_figure, say_empty
from cpminer.plot.shown import Patterns, figures_of
from cpminer.writers.text import counted, shorten, spell_symbol

_PANELS_ACROSS = 3
_MOST_BANDS = 400  # more records than this share rows of the picture
_MOST_ITEMS = 120
_MOST_NAMED_ITEMS = 36
_PRESENT = 0.22  # how dark a one in the data is


class _Tile(NamedTuple):
    records: Array
    items: Array


class _Arrangement(NamedTuple):
    """Where each record and item lies in the picture. An item that is left out has column -1."""

    bands: Array
    columns: Array
    items: Array  # those shown, from left to right
    weights: Array  # of each record

    @property
    def heights(self) -> Array:
        """The support of each band."""
        return np.bincount(self.bands, self.weights)

    def shares(self, records: Array) -> Array:
        """How much of each band these records fill."""
        heights = self.heights
        return np.bincount(self.bands[records], self.weights[records], len(heights)) / heights


def tilings(patterns: Patterns, n: int = 6) -> Figure:
    """The first `n` sets of itemsets (or single itemsets), largest area first, each over the data matrix.

    All panels share one order of the records and items, which keeps the tiles of the first ones together.

    Examples:
        >>> from cpminer import plot
        >>> tiles = cm.Task(cm.Transactions(["ab", "ab", "cd"]), cm.MinSize(2))
        >>> figure = plot.tilings(cm.mine(cm.PatternSets(tiles, 2)))
    """
    data = patterns.data
    if data.kind != "itemsets":
        raise TaskError(f"tilings are drawn over transactions, not over {data.kind}")
    shown = patterns[: whole(n, "the number of tilings", 1)].sorted("area")
    across = max(1, min(_PANELS_ACROSS, len(shown)))
    down = max(1, -(-len(shown) // across))
    figure = new_figure(max(5.5, 3.7 * across), 0.6 + 3.2 * down)
    part = f"The first {len(shown)} of " if len(shown) < len(patterns) else ""
    figure.suptitle(f"{part}{counted(len(patterns), 'tiling')}{patterns._shortfall()}", fontweight="bold")
    if not shown:
        say_empty(figure.subplots(), "no tilings")
        return figure
    panels = list(map(_tiles_of, shown))
    arrangement = _arrange(data, [tile for tiles in panels for tile in tiles])
    background = _background(data, arrangement)
    titles = figures_of(shown, "area", [f"area {area:,}" for area in shown.measure("area").tolist()], "\n")
    for index, (tiles, title) in enumerate(zip(panels, titles, strict=True)):
        axes = figure.add_subplot(down, across, index + 1)
        picture = _painted(background, arrangement, tiles)
        if data.counts is None:
            axes.imshow(picture, aspect="auto", interpolation="nearest")
        else:
            edges = np.append(0, arrangement.heights.cumsum())
            axes.pcolormesh(np.arange(picture.shape[1] + 1) - 0.5, edges, picture, rasterized=True)
            axes.invert_yaxis()
        axes.set_title(title, loc="left", fontsize=10)
        axes.set(yticks=[], ylabel="" if index % across else counted(data.total_count, "record"))
        _name_items(axes, data, arrangement.items)
    return figure


def _tiles_of(pattern: Pattern) -> list[_Tile]:
    members = pattern.patterns if isinstance(pattern, PatternSet) else (pattern,)
    return [_Tile(member._matcher.cover(member._tokens), np.array(member._tokens)) for member in members]


def _arrange(data: Dataset, tiles: list[_Tile]) -> _Arrangement:
    records = _grouped([tile.records for tile in tiles], np.arange(len(data)))
    bands = np.empty(len(data), np.int64)
    bands[records] = np.arange(len(data)) * min(len(data), _MOST_BANDS) // len(data)
    items = _grouped([tile.items for tile in tiles], -data.symbol_supports)
    tiled = np.isin(items, np.concatenate([tile.items for tile in tiles]))
    items = items[tiled | (np.cumsum(~tiled) <= _MOST_ITEMS - tiled.sum())]
    columns = np.full(len(data.vocabulary), -1)
    columns[items] = np.arange(len(items))
    return _Arrangement(bands, columns, items, np.ones(len(data)) if data.counts is None else data.counts)


def _grouped(groups: list[Array], ties: Array) -> Array:
    """An order with the first group's members together, and the next in few runs: a reflected Gray code."""
    keys, parity = [], np.zeros(len(ties), bool)
    for members in groups:
        parity[members] ^= True
        keys.append(~parity)
    return np.lexsort([ties, *reversed(keys)])


def _background(data: Dataset, arrangement: _Arrangement) -> Array:
    """The data in grey, as [band, column, RGB]."""
    heights, width, columns = arrangement.heights, len(arrangement.items), arrangement.columns[data.symbols]
    records, columns = rows_of(data.offsets)[columns >= 0], columns[columns >= 0]
    ones = np.bincount(arrangement.bands[records] * width + columns, arrangement.weights[records], len(heights) * width)
    density = ones.reshape(-1, width) / heights[:, None]
    return np.repeat(1 - _PRESENT * density[:, :, None], 3, axis=2)


def _painted(background: Array, arrangement: _Arrangement, tiles: list[_Tile]) -> Array:
    to_rgb = import_extra("matplotlib.colors", "plot").to_rgb
    picture = background.copy()
    for index, tile in enumerate(tiles):
        columns, cover = arrangement.columns[tile.items], 0.85 * arrangement.shares(tile.records)[:, None, None]
        picture[:, columns] += cover * (to_rgb(COLOURS[index % len(COLOURS)]) - picture[:, columns])
    return picture


def _name_items(axes: Axes, data: Dataset, items: Array) -> None:
    if len(items) <= _MOST_NAMED_ITEMS:
        names = [shorten(spell_symbol(data.vocabulary[item]), 16) for item in items.tolist()]
        axes.set_xticks(range(len(items)), names, rotation=90, fontsize=7, **AS_TEXT)
        axes.tick_params(length=0)
    else:
        part = f"{len(items):,} of " if len(items) < len(data.vocabulary) else ""
        axes.set(xticks=[], xlabel=part + counted(len(data.vocabulary), "item"))
