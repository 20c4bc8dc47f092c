"""Pure functions and values for text. Nothing here reads or writes."""
