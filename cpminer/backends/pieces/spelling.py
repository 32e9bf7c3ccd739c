"""Tokens in the user's own terms, for exported files and users' rules."""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence

from cpminer.model.problem import Problem, SetProblem


def distinct_names(values: Sequence[Hashable], spell: Callable[[Hashable], str], alias: str) -> list[str]:
    """A name for each value. Where spellings clash, plain text keeps its own, and the others get a numbered alias."""
    names, seen = list(map(spell, values)), Counter[str]()
    is_plain = [isinstance(value, str) and value.isprintable() for value in values]
    for index in sorted(range(len(names)), key=lambda index: not is_plain[index]):
        seen[name := names[index]] += 1
        if seen[name] > 1:
            names[index] = alias.format(name=name, number=seen[name] - 1)
    return names


def token_name(problem: Problem, token: int, names: Sequence[str], group: Callable[[list[str]], str]) -> str:
    """The name of the symbol behind a token or, in a pattern set, the grouped names of that member's symbols."""
    if not isinstance(problem, SetProblem):
        return names[max(token, ~token)]
    member = problem.members[token]
    if problem.data.kind != "events":
        return group([names[symbol] for symbol in member])
    elements = problem.matcher.member_matcher.elements(member)
    return group([group([names[symbol] for symbol in element]) for element in elements])
