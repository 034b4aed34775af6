"""Amazon Braket targets: describing them, compiling for them, rehearsing and submitting.

Qiskit, the Braket SDK and boto3 are imported only by the modules that need them, so that listing
targets or telling a target from a simulator's name stays quick.
"""
