"""The audio path: features, gain control, the speech gate, the echo guard and sound levels."""
