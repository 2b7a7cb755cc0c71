"""Everything that starts from a file or a log. The rest of the package works without it."""
