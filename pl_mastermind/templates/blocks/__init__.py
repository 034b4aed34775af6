"""Templates that do the same to each block of a register, and call no oracle."""
