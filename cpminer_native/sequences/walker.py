"""One thread's state, and the Python side of its search: entering a part, making room, and handing back the rest."""

from typing import NamedTuple

import numpy as np

from cpminer.model.arrays import Array
from cpminer.model.block import Tokens
from cpminer.model.conditions import Freeness, Maximality, SupportAtMost, bounds_utility
from cpminer.model.counts import from_the_top
from cpminer.model.measures import Floor
from cpminer.model.problem import Problem
from cpminer_native.compiler import registers
from cpminer_native.sequences import search, variants
from cpminer_native.sequences.branch import CHOICE, new_branch
from cpminer_native.sequences.database import INDEX, has_longer_rivals, new_database
from cpminer_native.sequences.projections.interface import with_room
from cpminer_native.sequences.propagators.bide import new_bide
from cpminer_native.sequences.propagators.classes import new_classes
from cpminer_native.sequences.propagators.formula import new_circuit
from cpminer_native.sequences.propagators.freeness import new_shortening
from cpminer_native.sequences.propagators.outgrown import new_outgrown
from cpminer_native.sequences.propagators.text import new_text
from cpminer_native.state.output import drain, new_output

_SHARES = 4


class Part(NamedTuple):
    """The subtrees that hang off a path. `tokens[d]` are the choices left after its first d tokens."""

    path: Tokens
    tokens: tuple[Array, ...]


class Model:
    """What all the threads of a search share. The problem has at least one usable symbol."""

    def __init__(self, problem: Problem, name: str) -> None:
        self.problem = problem
        self.db = db = new_database(problem)
        self.variant = variant = variants.set_up(name, problem, db)
        wants_free = bool(problem.all(Freeness)) or problem.drops_redundant
        self.judges_freeness = wants_free and not problem.embedding.is_anchored
        self.text = new_text(db) if has_longer_rivals(problem) or self.judges_freeness else None
        self.outgrown = new_outgrown(db, bool(problem.all(Maximality)))
        self.first_choices = np.zeros(db.width, CHOICE)
        self.first_choices["token"] = order = np.argsort(-db.supports, kind="stable")
        self.first_choices["support"] = db.supports[order]
        data = problem.data
        # The supports of the 1, 2, 3 and more records with the highest counts.
        self.heaviest = None if data.counts is None else from_the_top(data.counts, data.counts)[1]
        reads_cover = problem.counts_classes or problem.keys_covers or wants_free or data.counts is not None
        reads_cover |= any(other.reads_cover and not bounds_utility(other) for other in problem.conditions)
        self.settings = search.Settings(
            max_size=problem.max_size,
            max_support=min([data.total_count, *(int(bound.count) for bound in problem.all(SupportAtMost))]),
            rival_support=int(problem.min_support) if problem.all(Maximality) else data.total_count,
            is_monotone=not (problem.embedding.bounds_steps or problem.sums_utilities),
            drops_beaten=problem.drops_beaten,
            wants_free=wants_free,
            reads_cover=bool(reads_cover or problem.embedding.predicates or not variant.projects_exactly),
            offers_joins=variant.offers_joins,
            offers_exactly=variant.offers_exactly and data.counts is None,
            projects_exactly=variant.projects_exactly,
            sums_exactly=not problem.embedding.predicates,
            node_cost=32 + len(data) * variant.visits_all_records,
        )


class Walker:
    """Between parts it rests at the root."""

    def __init__(self, model: Model) -> None:
        problem, db, max_size = model.problem, model.db, model.settings.max_size
        self.model = model
        self._projection = model.variant.new_projection()
        text = model.text
        self._bide = new_bide(db, model.outgrown, text, max_size) if text and has_longer_rivals(problem) else None
        steps = problem.embedding.bounds_steps
        self._shortening = new_shortening(db, text, max_size, steps) if text and model.judges_freeness else None
        classes = len(problem.data.class_names) if problem.counts_classes else 0
        self.state = search.State(
            new_branch(max_size, len(db.names)),
            new_circuit(problem, db),
            new_classes(problem),
            np.empty(len(problem.data) + 1, INDEX),
            np.empty(max_size, np.int64),
            new_output(max_size, classes, problem.keys_covers, problem.sums_utilities),
            problem.matcher.record_keys if problem.keys_covers else np.zeros(0, np.uint64),
            registers(support=0, least=0, size=0, area=0, writes=0, solutions=0, nodes=0, scanned=0),
        )

    def set_floor(self, floor: Floor) -> None:
        """Prune what falls short of a floor, from the next node on."""
        model, run, wanted = self.model, self.state.run, self.state.classes.floor
        run.support, run.size, run.area = max(model.problem.min_support, floor.support), floor.size, floor.area
        run.least = run.support if model.heaviest is None else model.heaviest.searchsorted(run.support) + 1
        self.state.branch.at.min_utility = model.problem.least_utility(floor)
        wanted.label, wanted.positives, wanted.negatives = floor.label, floor.positives, floor.negatives

    def advance(self, budget: int) -> bool:
        """Search on, for one node at least, and say whether any was left."""
        db, settings = self.model.db, self.model.settings
        while True:
            status = search.advance(self._projection, db, settings, self.state, self._bide, self._shortening, budget)
            if status != search.NEEDS_ROOM:
                return status == search.PAUSED
            self._make_room()

    def _make_room(self) -> None:
        db, branch = self.model.db, self.state.branch
        self._projection = with_room(self._projection, db)
        if branch.frames[branch.at.depth + 1] + len(db.names) > len(branch.choices):
            choices = np.resize(branch.choices, 2 * len(branch.choices))
            self.state = self.state._replace(branch=branch._replace(choices=choices))

    def choices(self, size: int | None = None) -> Array:
        """A view of the choices that are left at a prefix, by default the whole pattern."""
        branch = self.state.branch
        size = branch.at.depth if size is None else size
        return branch.choices[branch.cursors[size] : branch.frames[size + 1]]

    def keep(self, tokens: Array) -> None:
        """Strike out the current node's other choices."""
        choices = self.choices()
        choices["support"][~np.isin(choices["token"], tokens)] = 0

    def enter(self, part: Part | None) -> None:
        """Go to the start of a part. The nodes on its path were reported before."""
        branch, run = self.state.branch, self.state.run
        branch.choices[: self.model.db.width] = self.model.first_choices
        branch.cursors[0], branch.frames[1] = 0, self.model.db.width
        branch.supports[0] = len(self.model.problem.data)
        if part is not None:
            self._follow(part)
            drain(self.state.output)
        run.solutions = run.nodes = 0

    def _follow(self, part: Part) -> None:
        for token, later in zip(part.path, part.tokens, strict=False):
            self.keep(np.append(later, token))
            if token not in self._open_tokens(self.state.branch.at.depth):  # a higher floor has cut the path
                return
            self.state.output.fill.rows = self.state.output.fill.tokens = 0
            self.advance(1)
        self.keep(part.tokens[-1])

    def _open_tokens(self, size: int) -> Array:
        choices = self.choices(size)
        return choices["token"][choices["support"] >= self.state.run.least]

    def leave(self) -> list[Part]:
        """Go back to the root, and return what was left as parts, in order.

        The choices nearest the root hold most of the work and are the cheapest to reach, so it is they that are cut up.
        """
        branch = self.state.branch
        path = tuple(branch.pattern[: branch.at.depth].tolist())
        left = [self._open_tokens(size) for size in range(len(path) + 1)]
        sizes = [size for size, tokens in enumerate(left) if len(tokens)]
        parts = []
        if len(sizes) > 1:
            none = (left[0][:0],) * (sizes[0] + 1)
            parts.append(Part(path[: sizes[-1]], (*none, *left[sizes[0] + 1 : sizes[-1] + 1])))
        if sizes:
            supports = self.choices(sizes[0])["support"]
            shares = _cut(left[sizes[0]], supports[supports >= self.state.run.least])
            parts += [Part(path[: sizes[0]], (*left[: sizes[0]], share)) for share in shares]
        for size in sizes:
            self.choices(size)["support"] = 0
        self.advance(1)
        return parts


def _cut(tokens: Array, supports: Array) -> list[Array]:
    """Runs of tokens with about the same work, which grows faster than the support."""
    work = np.cumsum(supports.astype(float) ** 2)
    cuts = np.searchsorted(work, work[-1] * np.arange(1, _SHARES) / _SHARES) + 1
    return [share for share in np.split(tokens, cuts) if len(share)]
