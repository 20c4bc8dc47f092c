"""Requests to the engine and events from it. Both are plain data.

A message that carries a value of a higher package is defined in that package.
"""
