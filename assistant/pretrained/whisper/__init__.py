"""Whisper: its conversion, its worker process and the client that asks it."""
