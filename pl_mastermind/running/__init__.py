"""Runners: a `device` argument is resolved here, once, into something that runs circuits."""
