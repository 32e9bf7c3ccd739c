"""Sets up the projection that a variant names."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from cpminer.model.problem import Problem
from cpminer_native.sequences.database import Database
from cpminer_native.sequences.projections.bitmaps import last_symbols, new_bitmaps
from cpminer_native.sequences.projections.decomposed import new_decomposed
from cpminer_native.sequences.projections.delivery import has_narrow_windows, new_delivery
from cpminer_native.sequences.projections.global_ import new_global
from cpminer_native.sequences.projections.interface import Projection
from cpminer_native.sequences.projections.last_positions import new_last_positions
from cpminer_native.sequences.projections.ppdc import new_ppdc
from cpminer_native.sequences.projections.ppic import new_ppic
from cpminer_native.sequences.projections.priced import Beside, Priced
from cpminer_native.sequences.projections.starts import new_starts
from cpminer_native.sequences.projections.tracks import new_tracks
from cpminer_native.sequences.propagators.utility import new_prices, new_utility
from cpminer_native.state.trail import new_trail


class Variant(NamedTuple):
    """How to make a projection for one thread, and what `Settings` must say about it."""

    new_projection: Callable[[], Projection]
    offers_joins: bool
    offers_exactly: bool
    projects_exactly: bool
    visits_all_records: bool


_PAPERS: dict[str, Callable[..., Projection]] = {
    "ppic": new_ppic,
    "ppdc": new_ppdc,
    "mixed": partial(new_ppdc, is_mixed=True),
    "global": new_global,
    "global-no-pf": partial(new_global, projects_frequency=False),
    "decomposed": new_decomposed,
    "decomposed-no-pf": partial(new_decomposed, projects_frequency=False),
}


def set_up(name: str, problem: Problem, db: Database) -> Variant:
    """Build what the variant's threads share."""
    if not problem.sums_utilities:
        return _unpriced(name, problem, db)
    prices = new_prices(problem)
    if name not in _PAPERS:
        return Variant(
            lambda: Priced(new_trail(0, problem.max_size, 0), new_utility(db, prices, problem.max_size)),
            offers_joins=True,
            offers_exactly=False,
            projects_exactly=True,
            visits_all_records=False,
        )
    variant = _unpriced(name, problem, db)

    def new_projection() -> Beside:
        projection = variant.new_projection()
        return Beside(projection.trail, new_utility(db, prices, problem.max_size), projection)

    return variant._replace(new_projection=new_projection, offers_exactly=False)


def _unpriced(name: str, problem: Problem, db: Database) -> Variant:
    embedding = problem.embedding
    first_end_decides = not (db.has_events or embedding.bounds_steps or embedding.bounds_span)
    is_plain = first_end_decides and not (embedding.min_gap or embedding.min_delay)
    if name in _PAPERS:
        return Variant(
            partial(_PAPERS[name], db, new_last_positions(db), problem.max_size),
            offers_joins=False,
            offers_exactly=is_plain and not name.endswith("-no-pf"),
            projects_exactly=is_plain or name.startswith("decomposed"),
            visits_all_records=name.startswith(("global", "decomposed")),
        )
    new_projection: Callable[[], Projection]
    if embedding.is_anchored:
        new_projection = partial(new_starts, db, problem.max_size, keeps_all=db.has_events or embedding.bounds_steps)
    elif first_end_decides:
        new_projection = partial(new_bitmaps, db, last_symbols(db), problem.max_size, has_gap=not is_plain)
    elif db.has_events or problem.drops_beaten:  # a table has no joins, and does not know a sibling's ends
        new_projection = partial(new_delivery, db, problem.max_size, keeps_all=True, is_narrow=has_narrow_windows(db))
    else:
        new_projection = partial(new_tracks, db, problem.max_size, has_narrow_windows(db))
    return Variant(
        new_projection, offers_joins=True, offers_exactly=True, projects_exactly=True, visits_all_records=False
    )
