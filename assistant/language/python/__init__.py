"""Turns spoken words into lines of Python, and finds where each line belongs."""
