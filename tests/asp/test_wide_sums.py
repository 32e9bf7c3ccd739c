import random
from itertools import compress, product

import clingo
import pytest

from asp.program import Program
from asp.sums import add_reaches, over_rows


@pytest.mark.parametrize("scale", [3, 2**29, 2**31, 2**45, 2**59])
def test_each_choice_has_one_answer_set_which_tells_if_the_sum_is_reached(scale):
    rng = random.Random(scale)
    for _ in range(10):
        weights = [rng.randint(-scale, 2 * scale) for _ in range(5)]
        bound = sum(rng.sample(weights, 3)) + rng.randint(0, 1)
        program, control = Program(), clingo.Control(["0", "--warn=none"])
        add_reaches(program, "s", over_rows(weights), bound)
        control.add(program.text() + "{ covered(0..4) }.")
        control.ground()
        atoms = [clingo.parse_term(text) for text in (*(f"covered({row})" for row in range(5)), "reaches(s)")]
        with control.solve(yield_=True) as models:
            found = sorted(tuple(map(model.contains, atoms)) for model in models)
        assert found == [(*rows, sum(compress(weights, rows)) >= bound) for rows in product((False, True), repeat=5)]
