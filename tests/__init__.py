"""A package, so that worker processes find it before any stray "tests" that a dependency installs."""
