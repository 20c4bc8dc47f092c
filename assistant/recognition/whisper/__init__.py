"""Whisper as a scorer and as a transcriber. Both ask one worker process."""
