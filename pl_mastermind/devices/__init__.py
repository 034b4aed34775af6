"""Devices: the structured simulator, Braket targets, and the choice among them."""
