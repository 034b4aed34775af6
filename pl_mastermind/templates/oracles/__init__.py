"""The codemakers, the counters that they add with, and oracles that are built on other oracles."""
