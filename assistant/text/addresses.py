"""Writes spoken web and e-mail addresses, such as "sam at example dot com", as they are spelled."""

import re

_SIGNS = {
    **{"at sign": "@", "dot": ".", "forward slash": "/", "slash": "/", "colon": ":"},
    **{"dash": "-", "hyphen": "-", "underscore": "_", "plus": "+"},
}
_SIGN = re.compile(rf"(?<![^\W_])({'|'.join(_SIGNS)})(?![^\W_])")
_ENDINGS = "com|org|net|edu|gov|info|io|dev|app|co|uk|de|fr|nl|eu|ca|au|nz|ie"
_HOST = r"[^\W_][\w-]*(?:\.[^\W_][\w-]*)*"
_DOMAIN = rf"{_HOST}\.[a-z]{{2,}}"
_MAIL = re.compile(rf"[\w.+-]+@{_DOMAIN}")
_WEB = re.compile(rf"(https?://)?({_DOMAIN}|localhost|\d+(\.\d+){{3}})(:\d+)?(/\S*)?")
_SPOKEN_DOMAIN = re.compile(rf"\b[\w-]+(?: dot [\w-]+)* dot (?:{_ENDINGS})\b", re.IGNORECASE)
_LONGEST = 300  # characters


def as_address(text: str, *, may_join_words: bool = True) -> str | None:
    """The address that the whole text spells, or None if it is none.

    An address has no spaces, so "my shop dot com" is "myshop.com" if it `may_join_words`.
    """
    if len(text) > _LONGEST:
        return None
    words = re.sub(r"[,.!?]+(?= |$)", "", text.lower())
    signed = re.sub(r" *([@./:_+-]) *", r"\1", _SIGN.sub(lambda sign: _SIGNS[sign[1]], words))
    if "@" not in signed and "/" not in signed:
        signed = "@".join(signed.rsplit(" at ", 1))
    joined = signed.replace(" ", "") if may_join_words else signed
    return joined if _MAIL.fullmatch(joined) or _WEB.fullmatch(joined) else None


def with_domains(text: str) -> str:
    """The text with each "example dot com" in it as "example.com"."""

    def joined(found: re.Match[str]) -> str:
        is_noun = found[0].lower().split()[0] in ("a", "the")  # as in "the dot com boom"
        return found[0] if is_noun else found[0].lower().replace(" dot ", ".")

    return _SPOKEN_DOMAIN.sub(joined, text) if " dot " in text.lower() else text
