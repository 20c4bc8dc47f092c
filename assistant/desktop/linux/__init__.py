"""The drivers for Linux, under X11 and Wayland."""
