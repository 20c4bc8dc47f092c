"""The models that can score or transcribe. Each module here is found by itself.

A module has one function, `load(settings, models, faults)`. It returns the module's scorers and
transcribers, and must be quick: a model is loaded when it is first asked. It raises `Unavailable`
if the model is switched off or not installed, and any other `HarkenError` if it is broken.

All scorers are used, and the transcriber of the module that the setting `transcriber` names.
"""

from assistant.support.errors import HarkenError


class Unavailable(HarkenError):
    """Its message says how to get the model. It is shown only when free text is wanted."""
