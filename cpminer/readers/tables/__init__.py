"""Tables: a file or frame becomes a `Table` of columns, and a layout says how its cells make records."""
