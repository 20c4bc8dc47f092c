"""What is stored about a speaker."""
