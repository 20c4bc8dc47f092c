"""The second pass, which measures how well each of the N best fits the sound."""
