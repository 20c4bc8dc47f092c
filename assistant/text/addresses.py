"""Knows web and e-mail addresses by their form."""

import re

DOMAIN_ENDINGS = "com|org|net|edu|gov|info|io|dev|app|co|uk|de|fr|nl|eu|ca|au|nz|ie"
_HOST = r"[^\W_][\w-]*(?:\.[^\W_][\w-]*)*"
_DOMAIN = rf"{_HOST}\.[a-z]{{2,}}"
_MAIL = re.compile(rf"[\w.+-]+@{_DOMAIN}", re.IGNORECASE)
_WEB = re.compile(
    rf"about:\w+|(https?://)?({_DOMAIN}|localhost|\d+(\.\d+){{3}})(:\d+)?(/\S*)?", re.IGNORECASE
)
_LONGEST = 300  # characters


def is_mail_address(text: str) -> bool:
    return len(text) <= _LONGEST and bool(_MAIL.fullmatch(text))


def is_web_address(text: str) -> bool:
    site = re.split("[?#]", text)[0]
    return len(site) <= _LONGEST and " " not in text and bool(_WEB.fullmatch(site))
