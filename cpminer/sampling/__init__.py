"""Draws patterns in proportion to a weight, and estimates how many there are."""
