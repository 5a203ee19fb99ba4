"""Sample sheets: `sheets` reads each kind, and `match` lays it against a `Table`, helped by `spelling`."""
