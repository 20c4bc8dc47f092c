"""Slower models that are asked beside Harken's own: scorers, and a transcriber."""
