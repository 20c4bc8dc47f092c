"""The numeric kernels."""
