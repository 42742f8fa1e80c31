"""The one error that users are meant to see."""

from collections.abc import Mapping

from seirweb.messages import Sentence


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the fix.

    `fields` maps the scenario paths at fault, such as `groups.1.cfr`, to their messages.
    """

    def __init__(self, message: Sentence, fields: Mapping[str, Sentence] | None = None) -> None:
        super().__init__(str(message))
        # As they were given, for a front end that has words of its own.
        self.message, self.faults = message, dict(fields or {})
        self.fields = {path: str(text) for path, text in self.faults.items()}
