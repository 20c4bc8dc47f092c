"""The drivers for X11."""
