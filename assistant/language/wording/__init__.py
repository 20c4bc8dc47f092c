"""Reads requests that are worded differently from the grammar."""
