"""The paper's case, for one instance and on the standard library. Start at `_closed_form`."""
