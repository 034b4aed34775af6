"""Functions that yield PennyLane's own gates: reversible logic and phases. No template is here."""
