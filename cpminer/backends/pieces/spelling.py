"""Tokens in the user's own terms, for the legends of exported files."""

from cpminer.model.problem import Problem, SetProblem


def spell_token(problem: Problem, token: int) -> object:
    """The symbol behind a token or, in a pattern set, the symbols of that member."""
    if isinstance(problem, SetProblem):
        return problem.matcher.member_matcher.pattern(problem.members[token], 0).symbols
    return problem.data.vocabulary[max(token, ~token)]
