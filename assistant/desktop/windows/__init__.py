"""The drivers for Microsoft Windows."""
