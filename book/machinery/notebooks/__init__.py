"""The chapters as plain notebooks, for readers to download."""
