"""What a back end is, how one is found, and what the solver back ends share."""
