"""The one error that users are meant to see."""

from collections.abc import Mapping


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the fix.

    `fields` maps the scenario paths at fault, such as `groups.1.cfr`, to their messages.
    """

    def __init__(self, message: str, fields: Mapping[str, str] | None = None) -> None:
        super().__init__(message)
        self.fields = dict(fields or {})
