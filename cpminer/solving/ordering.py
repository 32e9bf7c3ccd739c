"""Patterns are found in no order. The significant are read from the smallest p-value up, and the rich from the top."""

from contextlib import suppress

from cpminer.model.block import Block
from cpminer.model.matching import Matcher
from cpminer.model.measures import Measure
from cpminer.model.task import Statement, Task
from cpminer.solving.finishing import Abandoned, Check, Phase, attend, in_time
from cpminer.solving.run import Run
from cpminer.solving.solutions import Blocks, gather, held_in_memory


def best_first(blocks: Blocks, statement: Statement, run: Run) -> Blocks:
    """The solutions, sorted if `Significant` or `MinUtility` chose them and nothing ranks them, and if time is left."""
    significance = run.task._statement.significance if isinstance(run.task, Task) else None
    if statement.is_ranked or not (significance or is_by_utility(run)):
        yield from blocks
        return
    block, matcher = gather(blocks), statement.problem.matcher
    measure = significance.measure if significance else Measure("utility")

    def sort(_: object) -> Block:
        return block.take(matcher.order(block, measure.scores(block, matcher)))

    if len(block):
        with suppress(Abandoned):
            block = attend(run, f"sorting by {measure.name}", sort)
        yield block


def in_full_order(blocks: Blocks, matcher: Matcher, run: Run) -> Blocks:
    """The solutions by falling utility if that chose them, or else support. After a stop, only the best few."""
    measure, best = (Measure("utility"), "richest") if is_by_utility(run) else (Measure("support"), "most frequent")

    def sort(block: Block, check: Check) -> Block:
        rows = matcher.order(block, measure.scores(block, matcher))
        check()
        return block.take(rows)

    phase = Phase("sorting", sort, lambda block: -measure.scores(block, matcher), best)
    yield in_time(phase, held_in_memory(blocks), run)


def is_by_utility(run: Run) -> bool:
    """Whether that is the first of the measures that choose the solutions."""
    return any(name == "utility" for name, _ in run.task._ranked_by[:1])
