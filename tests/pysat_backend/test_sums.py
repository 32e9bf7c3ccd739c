import random
from itertools import product

import pytest

from pysat_backend.cnf import TRUE, Cnf
from pysat_backend.solvers import PySatSolver
from pysat_backend.sums import at_least
from pysat_backend.variants import ENCODINGS, NATIVE


@pytest.mark.parametrize("encoding", [NATIVE, *ENCODINGS])
def test_a_sum_admits_exactly_the_assignments_that_reach_its_bound(encoding):
    rng = random.Random(encoding)
    for _ in range(150):
        cnf = Cnf()
        variables = [cnf.new() for _ in range(5)]
        literals = [sign * variable for variable in [TRUE, *variables] for sign in (1, -1)]
        scale = rng.choice([1, 3, 10, 10**12])
        terms = [(rng.choice(literals), rng.randint(-scale, 2 * scale)) for _ in range(rng.randint(0, 9))]
        bound, when = rng.randint(-scale, 4 * scale), rng.choice([TRUE] * 4 + literals)
        at_least(cnf, encoding, terms, bound, when)
        solver = PySatSolver("minicard")
        solver.load(cnf, lambda: None)
        for assignment in product(*((variable, -variable) for variable in variables)):
            true = {TRUE, *assignment}
            expected = when not in true or sum(weight for literal, weight in terms if literal in true) >= bound
            assert solver.solve(list(assignment), 1000) == expected, (terms, bound, when, assignment)
