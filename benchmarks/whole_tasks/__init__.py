"""Whole tasks, done by a simulated user in real applications and judged by what results."""
