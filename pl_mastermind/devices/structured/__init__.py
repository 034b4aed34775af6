"""`mastermind.qubit`: a simulator that holds the state as a product of small factors."""
