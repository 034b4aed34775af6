"""The algorithms: templates that call an oracle, and see only its public shape."""
