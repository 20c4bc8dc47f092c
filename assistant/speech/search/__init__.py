"""The HMM graph, beam search and alignment."""
