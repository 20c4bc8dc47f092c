"""The pretrained models that Harken can install."""

from dataclasses import dataclass

from assistant.support.errors import HarkenError

MEGABYTE = 1_000_000


@dataclass(frozen=True)
class PretrainedModel:
    name: str
    kind: str  # chooses the converter, and says what the model can be used for
    repository: str  # on Hugging Face
    files: tuple[str, ...]
    download_mb: int
    installed_mb: int
    summary: str
    aliases: tuple[str, ...] = ()
    recommended: bool = False
    cost: float = 0.0  # the computing that it needs, as a multiple of whisper-tiny's


def _whisper(
    size: str,
    download_mb: int,
    installed_mb: int,
    cost: float,
    summary: str,
    recommended: bool = False,
) -> PretrainedModel:
    name = f"whisper-{size}"
    files = ("config.json", "generation_config.json", "tokenizer.json", "model.safetensors")
    return PretrainedModel(
        name,
        "whisper",
        f"openai/{name}",
        files,
        download_mb,
        installed_mb,
        summary,
        aliases=(size,),
        recommended=recommended,
        cost=cost,
    )


# The models of one kind are listed from the least accurate to the most.
CATALOGUE = (
    _whisper("tiny", 154, 42, 1.0, "The fastest, for old computers"),
    _whisper("base", 293, 78, 2.3, "Checks commands and takes dictation", recommended=True),
    _whisper("small", 969, 250, 8.0, "The most accurate, and three to four times slower"),
    PretrainedModel(
        "voice",
        "voice",
        "rhasspy/piper-voices",
        tuple(f"en/en_US/ljspeech/medium/en_US-ljspeech-medium.onnx{end}" for end in ("", ".json")),
        64,
        64,
        "A natural voice for practice and replies",
        aliases=("piper", "ljspeech", "en_US-ljspeech-medium"),
    ),
)


def recommended_models() -> list[PretrainedModel]:
    return [model for model in CATALOGUE if model.recommended]


def model_named(name: str) -> PretrainedModel | None:
    """Look a model up by its name, its repository or an alias, in any letter case."""
    for model in CATALOGUE:
        names = (model.name, model.repository, *model.aliases)
        if name.strip().lower() in map(str.lower, names):
            return model
    return None


def require_model(name: str) -> PretrainedModel:
    if model := model_named(name):
        return model
    names = ", ".join(model.name for model in CATALOGUE)
    raise HarkenError(f"There is no model called {name!r}. Choose from {names}.")
