"""The explorer. All but `directive` and `page` runs in the reader's browser."""
