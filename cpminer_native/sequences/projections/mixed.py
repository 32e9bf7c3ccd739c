"""PP-mixed (Aoga, Guns and Schaus, section 4.2): over PPDC's state, each node takes the cheaper way to count."""

from cpminer_native.compiler import inline


@inline
def prefers_recount(kept: int, records: int) -> bool:
    """Whether to count the records that are kept, as PPIC does, and not those that go, as PPDC does."""
    return 2 * kept < records
