"""Results out: text formats, Parquet and data frames.

`text` and `atomic` import no NumPy, since the command needs them at start-up.
"""
