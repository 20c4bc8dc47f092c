"""Capital letters three lines tall, so that a text can be read from a chair pushed back."""

_LINES = 3
# Each letter is five rows of pixels, from the top.
_PIXELS = """
a .##. #..# #### #..# #..#
b ###. #..# ###. #..# ###.
c .### #... #... #... .###
d ###. #..# #..# #..# ###.
e #### #... ###. #... ####
f #### #... ###. #... #...
g .### #... #.## #..# .###
h #..# #..# #### #..# #..#
i ### .#. .#. .#. ###
j ...# ...# ...# #..# .##.
k #..# #.#. ##.. #.#. #..#
l #.. #.. #.. #.. ###
m #...# ##.## #.#.# #...# #...#
n #..# ##.# #.## #..# #..#
o .##. #..# #..# #..# .##.
p ###. #..# ###. #... #...
q .##. #..# #..# #.#. .#.#
r ###. #..# ###. #.#. #..#
s .### #... .##. ...# ###.
t ##### ..#.. ..#.. ..#.. ..#..
u #..# #..# #..# #..# .##.
v #...# #...# #...# .#.#. ..#..
w #...# #...# #.#.# ##.## #...#
x #...# .#.#. ..#.. .#.#. #...#
y #...# .#.#. ..#.. ..#.. ..#..
z #### ...# .##. #... ####
' # # . . .
, . . . # #
. . . . . #
! # # # . #
? ##. ..# .#. ... .#.
- .. .. ## .. ..
"""
_FONT = {
    row[0]: [*row[2:].split(), "." * len(row.split()[1])] for row in _PIXELS.splitlines() if row
}
_CELLS = {"..": " ", "#.": "▀", ".#": "▄", "##": "█"}


def large_word(word: str) -> list[str] | None:
    """Its lines, all of one length, or None if the font lacks one of its characters."""
    if not set(word.lower()) <= _FONT.keys():
        return None
    rows = [".".join(_FONT[letter][row] for letter in word.lower()) for row in range(2 * _LINES)]
    halves = zip(rows[::2], rows[1::2], strict=True)
    return ["".join(_CELLS[a + b] for a, b in zip(*pair, strict=True)) for pair in halves]
