"""Words and sentences: how they sound, the grammars, and loose wording."""
