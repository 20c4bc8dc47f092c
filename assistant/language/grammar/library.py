"""Cuts the built-in `spoken` library down to what a grammar needs.

Lark parses all of an imported file for every grammar that imports it, which would be a tenth of
the time that Harken takes to start.
"""

import re

# A rule of the library starts in the first column, and its further lines are indented.
_DEFINITION = re.compile(r"^(\w+):.*(?:\n[ \t].*)*", re.MULTILINE)
# Captures the names of rules, and skips strings and aliases.
_NAME = re.compile(r'"[^"\n]*"|->\s*\w+|(\w+)')
_OTHER_IMPORT = re.compile(r"%import(?!\s+spoken(?:\s*\(|\.\w+\b(?!\s*[.(])))")


def needed_part(library: str, grammar: str) -> str:
    """The library without the rules that the grammar cannot reach. Line numbers are kept."""
    if _OTHER_IMPORT.search(grammar):  # Another imported file may use any rule of the library.
        return library
    bodies = {found[1]: found[0] for found in _DEFINITION.finditer(library)}
    needed: set[str] = set()
    names = set(re.findall(r"\w+", grammar))
    while new := (names & bodies.keys()) - needed:
        needed |= new
        names = {name for rule in new for name in _NAME.findall(bodies[rule])}
    return _DEFINITION.sub(
        lambda found: found[0] if found[1] in needed else "\n" * found[0].count("\n"), library
    )
