"""What Harken stores and learns about a speaker, and their pronunciation."""
