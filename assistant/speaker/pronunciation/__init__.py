"""Segments, spectrogram rules, the phone typewriter and pronunciation scores."""
