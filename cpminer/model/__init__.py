"""Datasets, constraints, tasks and their normal form. Nothing here imports a solver or a back end."""
