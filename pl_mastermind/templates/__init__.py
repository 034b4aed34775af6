"""Oracles, colour-block operators and algorithms, as PennyLane operators."""
