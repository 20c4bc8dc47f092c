"""Builds the manifests for training and for the benchmarks from public downloads."""
