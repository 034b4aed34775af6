"""Experiments on top of `solve`: learning the phase, comparisons, sweeps and plots."""
