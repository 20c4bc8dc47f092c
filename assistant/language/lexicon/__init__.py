"""How words sound: the dictionary, letter-to-sound, and numbers and abbreviations as words."""
