"""Options that several verbs share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Option

GrammarOption = Annotated[
    Path | None,
    Option(
        "--grammar", help="A Lark file to use in place of the built-in grammars.", readable=False
    ),
]
JsonOption = Annotated[bool, Option("--json", help="Print each result as a line of JSON.")]
DryRunOption = Annotated[
    bool, Option("--dry-run", help="Touch no desktop, play no sound and store nothing.")
]
AwakeOption = Annotated[bool, Option("--awake", help="Start awake, and never doze off.")]
NoRescoreOption = Annotated[bool, Option("--no-rescore", help="Switch the second pass off.")]
LightOption = Annotated[
    bool, Option("--light", help="Use only Harken's own models, and no pretrained one.")
]
ProfileOption = Annotated[
    str, Option("--profile", help="Whose words and voice to use.", metavar="NAME")
]


class BackendName(StrEnum):
    CPU = "cpu"
    SIM = "sim"


BackendOption = Annotated[
    BackendName, Option("--backend", help="The processor, or a simulated accelerator.")
]
DeviceOption = Annotated[
    str,
    Option(
        "--device", help="For sim: npu, plus-nubus, plus-scsi or a TOML file.", metavar="DEVICE"
    ),
]
