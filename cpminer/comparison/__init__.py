"""Compares back ends: on one task in this process, or as an experiment with a process for each run."""

from cpminer.comparison.api import compare
from cpminer.comparison.experiment import Experiment
from cpminer.comparison.single import BackendRun, Comparison, Difference

__all__ = ["BackendRun", "Comparison", "Difference", "Experiment", "compare"]
