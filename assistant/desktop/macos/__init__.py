"""The drivers for macOS."""
