"""The native search for pattern sets: it combines members that have been mined already."""
