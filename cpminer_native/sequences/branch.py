"""The current branch of the search tree: the pattern so far, and the choices that are left at each size."""

from typing import Any, NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer_native.compiler import inline, kernel, registers, view

# `support` is the number of the child's records, whatever their counts, or a bound on it; it is 0 once struck out.
# `start` and `stop` are the projection's to use.
CHOICE = np.dtype((np.record, [("token", np.int32), ("support", np.int32), ("start", np.int64), ("stop", np.int64)]))


class Branch(NamedTuple):
    """The prefix of each size has a frame of choices, the domain of its next token. Frames are stacked."""

    pattern: Array
    supports: Array  # [size]: as that of a choice
    choices: Array
    frames: Array  # [size]: its frame is choices[frames[size]:frames[size + 1]]
    cursors: Array  # [size]: the next choice to try
    at: Any  # registers: depth (the pattern's size), its support with the counts, its utility, and min_utility


def new_branch(max_size: int, tokens: int) -> Branch:
    """A branch at the empty pattern, with no choices yet."""
    pattern, supports, frames, cursors = np.zeros((4, max_size + 2), np.int64)
    at = registers(depth=0, support=0, utility=0, min_utility=0)
    return Branch(pattern, supports, np.empty(2 * tokens + 1, CHOICE), frames, cursors, at)


@inline
def descend(branch: Branch, token: int) -> None:
    """Append a token, and open an empty frame."""
    size = branch.at.depth + 1
    branch.at.depth = size
    branch.pattern[size - 1] = token
    branch.cursors[size] = branch.frames[size + 1] = branch.frames[size]


@view
def frame(branch: Branch) -> Array:
    """The choices of the current node."""
    return branch.choices[branch.frames[branch.at.depth] : branch.frames[branch.at.depth + 1]]


@view
def siblings(branch: Branch) -> Array:
    """The choices of the parent, tried or not."""
    return branch.choices[branch.frames[branch.at.depth - 1] : branch.frames[branch.at.depth]]


@inline
def breadth(branch: Branch, size: int) -> int:
    """The number of choices in the frame of a prefix. Unlike a view, it is compiled only once."""
    return branch.frames[size + 1] - branch.frames[size]


@inline
def offer(branch: Branch, token: int, support: int) -> None:
    """Add a choice to the current node."""
    top = branch.frames[branch.at.depth + 1]
    branch.choices[top].token = token
    branch.choices[top].support = support
    branch.frames[branch.at.depth + 1] = top + 1


@inline
def withdraw(branch: Branch) -> None:
    """Leave the current node without choices."""
    branch.frames[branch.at.depth + 1] = branch.frames[branch.at.depth]


@kernel
def sort(choices: Array) -> None:
    """Shell sort by falling support, then by token. The best come first, so a floor rises early."""
    gap = len(choices)
    while gap > 1:
        gap = gap // 3 + 1 if gap > 8 else 1
        for index in range(gap, len(choices)):
            token, support = choices[index].token, choices[index].support
            hole = index
            while hole >= gap:
                other = choices[hole - gap]
                if other.support > support or (other.support == support and other.token < token):
                    break
                choices[hole].token, choices[hole].support = other.token, other.support
                hole -= gap
            choices[hole].token, choices[hole].support = token, support
