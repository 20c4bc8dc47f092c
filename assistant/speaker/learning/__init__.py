"""Learning new words, and adapting to a speaker."""
