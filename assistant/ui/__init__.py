"""The views of the engine: the terminal interface, the caption and the command line."""
