"""Association rules and sequential rules."""

from cpminer.association.api import rules
from cpminer.association.results import Rule, Rules

__all__ = ["Rule", "Rules", "rules"]
