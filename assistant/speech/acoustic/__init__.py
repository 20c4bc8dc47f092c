"""The time-delay network and its phone states."""
