"""What is written once for all back ends: filters, ranking, limits and parallel runs."""
