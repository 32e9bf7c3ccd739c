"""What the solver back ends share: a problem is cut into pieces, each one small formula or program."""
