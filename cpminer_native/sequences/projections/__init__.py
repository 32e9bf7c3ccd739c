"""The variants: ways to keep the projected database, and to count the symbols that may come next."""
