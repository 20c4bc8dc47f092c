"""Controls, text fields and the focus, through the accessibility bus."""
