"""Bindings and application packs: commands that are written as TOML, and not as Python."""
