"""Kernels for the processor, in numba and BLAS."""
