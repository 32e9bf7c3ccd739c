"""A back end that goes wrong as its variant says, in whichever process it runs. It spares tasks of two records."""

import os
import re
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from cpminer.model.block import Block
from tests.support.plain_backend import PlainBackend, PlainSearch


def _hang(block):
    Path("hanging.part").write_text(str(os.getpid()))
    Path("hanging.part").replace("hanging.pid")
    re.match("(a*)*b", "a" * 80)  # holds the GIL, as a solver's own call may


def _swell(block):
    held = np.ones(50_000_000)  # 400 MB
    time.sleep(0.1)
    return block.take(slice(len(held)))


FAULTS = {
    "drops": lambda block: block.take(block.supports != 3),
    "miscounts": lambda block: replace(block, supports=block.supports + (block.supports == 3)),
    "misprices": lambda block: replace(block, utilities=block.supports * 0),
    "dies": lambda block: os._exit(9),
    "hangs": _hang,
    "swells": _swell,
}


class FaultySearch(PlainSearch):
    def __init__(self, problem, fault):
        super().__init__(problem)
        self.fault = fault

    def solve(self, part, control):
        control.statistics.update(conflicts=0, decisions=2)
        for found in super().solve(part, control):
            yield self.fault(found) if isinstance(found, Block) and len(self.problem.data) != 2 else found


class FaultyBackend(PlainBackend):
    name = "faulty"
    variants = dict.fromkeys(FAULTS, "")

    def choose(self, problem, variant, hashing):
        return variant

    def prepare(self, problem, variant):
        return FaultySearch(problem, FAULTS[variant])
