"""The acceptance policy: the one place that decides to act, to ask or to refuse.

`acceptance` weighs the sound, `free_text` a transcript, and `wording` words that are known already.
"""
