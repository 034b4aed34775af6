"""The PennyLane devices, `mastermind.qubit` and `mastermind.braket`, and what they share."""
