"""Lists the sets. Positions ascend within a set, which breaks the symmetry."""

from typing import Any

from cpminer_native.compiler import entry
from cpminer_native.sets.members import Members, Union, fits, hopeless_run, join, report
from cpminer_native.state.output import Output, is_full


@entry
def explore(members: Members, union: Union, needs: Any, state: Any, output: Output, budget: int) -> None:
    """Try up to `budget` positions, from `state.position` at `state.depth`, until that falls below `state.root`."""
    depth, position, last, found = state.depth, state.position, needs.k - 1, 0
    # Then a last member that fits needs no union: its bound on the support is the support, or is not needed.
    merely_counts = state.counts_only and (members.disjoint_records or needs.support <= 1)
    while budget and depth >= state.root:
        budget -= 1
        if position >= (state.stop if depth == state.root else len(members.indices)):
            depth -= 1
            position = union.positions[depth] + 1
        elif not fits(members, position, union, depth, needs):
            position += hopeless_run(members, position, union, depth, needs)
        else:
            if depth == last and merely_counts:
                found += 1
            else:
                join(members, position, union, depth)
                if depth < last:
                    depth += 1
                elif union.supports[last + 1] >= needs.support:
                    found += 1
                    if not state.counts_only:
                        report(members, union, needs.k, output)
                        if is_full(output):
                            position += 1
                            break
            position += 1
    state.depth, state.position, state.found, state.unspent = depth, position, found, budget
