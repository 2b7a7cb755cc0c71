"""Run the chapters, keep their results, and hold them to the record."""
