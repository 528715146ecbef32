"""Shipped tables, users' files, smoothing and the checks on a series. Knows of no model."""
