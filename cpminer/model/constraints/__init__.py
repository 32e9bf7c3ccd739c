"""The constraints that users state. Each says what it means by adding its normal form to a `Draft`."""
