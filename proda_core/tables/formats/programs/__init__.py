"""One module for each program, holding the `Format` of each table that it writes."""
