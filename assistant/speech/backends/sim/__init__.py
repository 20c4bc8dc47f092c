"""A simulated accelerator: boxes of fixed-point processors behind a link to the host."""
