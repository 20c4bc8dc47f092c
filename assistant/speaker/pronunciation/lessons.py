"""What to practise: minimal pairs for everyone, and for the speakers of some first languages."""

MINIMAL_PAIRS = (
    *("ship, sheep", "full, fool", "bed, bad", "cap, cup", "late, let", "coat, caught"),
    *("price, prize", "back, bag", "leaf, leave", "seat, seed", "cheap, jeep", "pack, back"),
    *("think, sink", "they, day", "three, tree", "mouth, mouse", "vest, west", "vote, boat"),
    *("light, right", "glass, grass", "night, light", "thin, thing", "see, she", "wash, watch"),
)

# Each contrast that learners often merge, with pairs of words that it alone tells apart.
_CONTRASTS = {
    "IH IY": ("ship, sheep", "fit, feet", "chip, cheap"),
    "UH UW": ("full, fool", "pull, pool"),
    "EH AE": ("bed, bad", "men, man", "pen, pan"),
    "AE AH": ("cap, cup", "hat, hut"),
    "final voicing": ("back, bag", "seat, seed", "price, prize", "leaf, leave"),
    "TH S": ("think, sink", "mouth, mouse"),
    "TH T": ("three, tree", "thank, tank"),
    "DH D": ("they, day", "then, den"),
    "V W": ("vest, west", "vine, wine"),
    "V B": ("vote, boat", "van, ban"),
    "L R": ("light, right", "glass, grass", "lock, rock"),
    "N L": ("night, light", "no, low"),
    "N NG": ("thin, thing", "sin, sing"),
    "P B": ("pack, back", "pin, bin"),
    "P F": ("pan, fan", "pool, fool"),
    "S SH": ("see, she", "sip, ship"),
    "SH CH": ("wash, watch", "share, chair"),
    "Y JH": ("yet, jet", "yam, jam"),
    "HH": ("heat, eat", "hair, air"),
}
_DIFFICULTIES = {
    "arabic": ("P B", "IH IY", "EH AE", "N NG", "SH CH"),
    "french": ("IH IY", "UH UW", "TH S", "HH", "SH CH"),
    "german": ("final voicing", "V W", "TH S", "EH AE"),
    "hindi": ("V W", "TH T", "DH D", "EH AE"),
    "japanese": ("L R", "V B", "TH S", "S SH", "AE AH"),
    "korean": ("P F", "L R", "IH IY", "V B", "TH S"),
    "mandarin": ("TH S", "V W", "N L", "N NG", "IH IY", "final voicing"),
    "russian": ("final voicing", "IH IY", "V W", "TH S", "N NG", "EH AE"),
    "spanish": ("IH IY", "V B", "SH CH", "Y JH", "DH D", "AE AH"),
}
FOR_FIRST_LANGUAGE = {
    language: tuple(pair for contrast in contrasts for pair in _CONTRASTS[contrast])
    for language, contrasts in _DIFFICULTIES.items()
}
