"""From Lark grammars to word graphs, and from words to commands with their slots."""
