"""Writes dictated words as their place wants them: prose, a field, a command line or code."""
