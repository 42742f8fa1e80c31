"""The base of every stored model, and validation failures in plain words."""

from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError
from pydantic_core import ErrorDetails

from seirweb.errors import InputError
from seirweb.messages import Message, Sentence, joined


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def paths_at_defaults(self) -> list[str]:
        """The paths of settings that are at a default which depends on other settings."""
        return []

    def large_parts(self) -> list[str]:
        """The paths of large parts, which an edit elsewhere need not validate again."""
        return []


Model = TypeVar("Model", bound=Frozen)

_MOST_ERRORS = 500  # Explaining them takes time that grows with their square.
_LIMITS = {
    "greater_than": "above",
    "greater_than_equal": "at_least",
    "less_than": "below",
    "less_than_equal": "at_most",
}
_WORDS = {
    "extra_forbidden": "There is no such setting. Check its spelling or remove it.",
    "too_long": "Give at most {max_length} values.",
    "too_short": "Give at least {min_length} values.",
    "missing": "This setting is missing. Add it.",
}
_WORDS_BY_TYPE = {
    "float": "Enter a number.",
    "finite": "Enter a number.",
    "int": "Enter a whole number.",
    "date": "Enter a date, as 2020-03-19.",
    "bool": "Enter true or false.",
}


def fault(path: str, message: Sentence) -> InputError:
    """An error that belongs to one field, for validators that compare several."""
    return InputError(joined(f"{path}:", message), {path: message})


def limit(code: str, **bounds: float) -> Message:
    """The bounds that a number must keep, which a field in per cent can give in its own unit."""
    return Message(code, {**bounds, "unit": ""})


def validate(model: type[Model], content: Any) -> Model:
    """Build `model`, or raise an `InputError` with a message for each field at fault."""
    try:
        return model.model_validate(content)
    except ValidationError as error:
        if error.error_count() > _MOST_ERRORS:
            raise InputError(
                f"{error.error_count():,} values are wrong, so this is probably not a scenario. "
                "Start from a run's scenario.json."
            ) from None
        fields: dict[str, Sentence] = {}
        for details in error.errors():
            path, message = _explain(details)
            # A list whose items failed is also reported as too short.
            if not any(known == path or known.startswith(f"{path}.") for known in fields):
                fields[path] = message
        lines = [joined(f"{path}:", text) if path else text for path, text in fields.items()]
        raise InputError(joined(*lines[:3]), fields) from None


def _explain(details: ErrorDetails) -> tuple[str, Sentence]:
    # Tags in angle brackets name a branch of a union, not a field.
    path = [str(part) for part in details["loc"] if not str(part).startswith("<")]
    context = details.get("ctx", {})
    cause = context.get("error")
    if isinstance(cause, InputError) and cause.faults:
        [(field, message)] = cause.faults.items()
        return ".".join([*path, field]), message
    if isinstance(cause, ValueError):
        return ".".join(path), cause.message if isinstance(cause, InputError) else str(cause)
    kind = details["type"]
    if kind in _LIMITS:
        [bound] = context.values()
        return ".".join(path), limit(_LIMITS[kind], limit=bound)
    words = _WORDS.get(kind) or _WORDS_BY_TYPE.get(kind.partition("_")[0])
    return ".".join(path), words.format(**context) if words else f"{details['msg']}."
