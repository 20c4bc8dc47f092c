"""Puts the values of slots in place of `{name}` and `{name:form}`. A value is never read again."""

import re
import shlex
from collections.abc import Callable, Collection, Iterator, Mapping
from pathlib import Path
from typing import TypeAlias
from urllib.parse import quote_plus

from assistant.language import names
from assistant.language.grammar.values import Value, to_json
from assistant.skill_api.packs import file_managers, shell_names
from assistant.support.errors import HarkenError
from assistant.text.formatting import written
from assistant.text.transcript import Transcript

Values: TypeAlias = Mapping[str, Value | Transcript]

BRACES = re.compile(r"\{([^{}:]+)((?::[^{}:]*)*)\}")
_SEPARATORS = {"spaced": " ", "commas": ", "}
_FORMS: dict[str, Callable[[Transcript], str]] = {
    "written": written,
    "line": lambda said: names.one_line(said.text),
    "upper": lambda said: said.text.upper(),
    "lower": lambda said: said.text.lower(),
    "capital": lambda said: said.text[:1].upper() + said.text[1:],
    "title": lambda said: " ".join(w[:1].upper() + w[1:] for w in said.text.split(" ")),
    "snake": lambda said: "_".join(names.words_of(said.text)),
    "kebab": lambda said: "-".join(names.words_of(said.text)),
    "joined": lambda said: "".join(names.words_of(said.text)),
    "camel": lambda said: names.camel_case(said.text),
    "pascal": lambda said: "".join(map(str.capitalize, names.words_of(said.text))),
    "address": names.address,
    "filename": names.file_name,
    "new_path": lambda said: shell_names.path(said, None),
    "bracketed": lambda said: ", ".join(f"<{each}>" for each in said.text.split(", ")),
    "query": lambda said: quote_plus(said.text),
    "shell": lambda said: shlex.quote(names.one_line(said.text)) if said.text else "",
}
_IN_FOLDER = {"path": shell_names.path, "branch": shell_names.branch}
_KNOWN = (*_FORMS, *_IN_FOLDER, *file_managers.FORMS, *_SEPARATORS)


def slots_in(template: str, slots: Collection[str]) -> Iterator[str]:
    """The slots that the template names. Raises HarkenError for a form that does not exist."""
    for found in BRACES.finditer(template):
        if (name := found[1].lower()) in slots:
            for form in _forms(found):
                if form not in _KNOWN:
                    known = ", ".join(_KNOWN)
                    raise HarkenError(f"{found[0]} has the unknown form '{form}'. Use {known}.")
            yield name


def fill(
    template: str,
    values: Values,
    folder: Path | None = None,
    files: file_managers.FileManager | None = None,
) -> str:
    """Braces that name no slot stay as they are. `folder` is that of the terminal in front."""

    def value_of(found: re.Match[str]) -> str:
        if (name := found[1].lower()) not in values:
            return found[0]
        value, forms = values[name], _forms(found)
        separator = next((_SEPARATORS[form] for form in forms if form in _SEPARATORS), "")
        if not isinstance(value, Transcript):
            items = value if isinstance(value, list) else [value]
            value = Transcript(separator.join(str(to_json(item)) for item in items))
        said = value.part(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", value.text))  # They would be keys.
        for form in forms:
            if form in _FORMS:
                said = said.part(_FORMS[form](said))
            elif form in _IN_FOLDER:
                said = said.part(_IN_FOLDER[form](said, folder))
            elif form in file_managers.FORMS and files:
                said = said.part(files.form(form, said))
        return said.text

    return BRACES.sub(value_of, template)


def _forms(found: re.Match[str]) -> list[str]:
    return [form.strip() for form in found[2].lower().split(":")[1:]]
