"""Piper, the natural voice."""
