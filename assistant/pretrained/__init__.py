"""Pretrained models: the store that installs them, and the supervisor of their processes."""
