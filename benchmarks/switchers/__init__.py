"""The phrases that users of Voice Access and Dragon know, each judged by its effect."""
