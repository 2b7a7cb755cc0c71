"""From a fitted log to an offer: its backtest, its wording and its report."""
