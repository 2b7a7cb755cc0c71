"""Tables in; a facility, a demand and a cautious contract out. `sgpricing` exports the names."""
