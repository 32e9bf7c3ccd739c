"""An item that every possible record has must be in the itemset. These run after frequency has filled the store."""

from cpminer_native.compiler import inline
from cpminer_native.matrix.domain import FAILED, Domain, include
from cpminer_native.matrix.views import Rows, includes, overlap, size
from cpminer_native.state.bits import has

ANY_ITEM = -1


@inline
def propagate(domain: Domain, rows: Rows, items: int, graph: int) -> int:
    """With the first row of a `graph` this holds only for the itemset's neighbours."""
    changed, support = 0, size(domain.records_upper)
    for item in range(items):
        if has(domain.items_lower, item):
            continue
        if not has(domain.store, item) and (
            has(domain.items_upper, item) or not includes(rows, item, domain.records_upper, support)
        ):
            continue
        if graph == ANY_ITEM or overlap(rows, graph + item, domain.items_lower):
            changed |= include(domain, item)
            if changed & FAILED:
                break
    return changed
