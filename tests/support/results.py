"""Results made from brute force, so that tests of what reads them need no back end."""

import cpminer as cm
from cpminer.model.block import Block
from tests.support.brute import brute_force

AWKWARD_SYMBOLS = [
    *["", " ", "a b", "a,b", "{a}", "a|b", "a -> b", "=>", '"', '"a"', "\\", "\\u0020", "é", "日本語", "\U0001f600"],
    *["-1", "-2", "#SUP:", "==>", "|", "<1>", "@x", "=1+1", "x;=1+1", "<script>", "$x^$", "[bold]", "a" * 100],
    *["\x00", "\x1b[2J", "\x7f", "\x85", "\x9b", "a\nb", "\r", "\t", "\xa0", "\xff", "\u2028", "\u202e", "\ud800"],
]


def solved(task, times=None, stopped_by=None):
    """The task's solutions as `Patterns`, best first."""
    expected = brute_force(task, times)
    if isinstance(task, cm.PatternSets):
        matcher = task._statement_over(solved(task.task, times)._block).problem.matcher
        rows = {member.symbols: row for row, member in enumerate(matcher.member_matcher.patterns(matcher.members))}
        tokens = [[rows[member] for member in symbols] for symbols in expected]
    else:
        matcher = task._statement.problem.matcher
        tokens = [_tokens(symbols, task.data) for symbols in expected]
    return cm.Patterns(Block.of(tokens, expected.values()), matcher, backend="brute", stopped_by=stopped_by).sorted()


def singletons(symbols, dataset=cm.Transactions):
    """One pattern for each of any hashable symbols, in the order of the vocabulary."""
    matcher = cm.Task(dataset([symbols]))._statement.problem.matcher
    ids = range(len(symbols))
    return cm.Patterns(Block.of([(number,) for number in ids], [1 for _ in ids]), matcher, backend="brute")


def nested_lists(parts):
    """Nested tuples as JSON and Arrow give them back."""
    return [nested_lists(part) for part in parts] if isinstance(parts, tuple) else parts


def _tokens(symbols, data):
    ids = data.symbol_ids
    if data.kind != "events":
        return [ids[symbol] for symbol in symbols]
    return [~ids[symbol] if place else ids[symbol] for element in symbols for place, symbol in enumerate(element)]
