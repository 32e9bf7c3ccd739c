"""The constraints that the search enforces on top of any projection."""
