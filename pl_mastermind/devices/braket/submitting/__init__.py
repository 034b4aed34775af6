"""Paid runs on Braket: the calls to AWS, the cap, and the record that prevents paying twice."""
