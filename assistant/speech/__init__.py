"""Harken's own recogniser: from samples to the N best sentences and their scores."""
