"""What a user can say about a file, and the questions that a file can leave open."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from seirweb.errors import InputError


@dataclass(frozen=True)
class Answers:
    """Anything left empty is worked out from the file, or asked for if it cannot be."""

    region: str = ""
    sheet: str = ""
    dates: str = ""  # day-first or month-first
    counts: Mapping[str, str] = field(default_factory=dict)  # by measure; "" stands for the rest
    suppressed: str = ""  # the range that `*` stands for, as 1-9
    columns: Mapping[str, str] = field(default_factory=dict)  # uses, by heading or by number
    groups: Mapping[str, str] = field(default_factory=dict)  # a group's name, by label


class Question(InputError):
    """An error that an answer can settle: by `flag` on the command line, by `choices` on a page."""

    def __init__(
        self, prompt: str, flag: str, key: str = "", choices: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(f"{prompt} Use {flag}.")
        self.prompt, self.key, self.choices = prompt, key, dict(choices or {})


def require_choice(answer: str, choices: Collection[str], what: str) -> None:
    if answer not in choices:
        raise InputError(f"{what} cannot be {answer[:40]!r}. Choose from {', '.join(choices)}.")


def conflict(rows: str, what: str, differing: list[str], flag: str) -> InputError:
    """Two rows that count the same people differently. `differing` are unused columns' headings."""
    if not differing:
        return InputError(f"{rows} give {what}. Remove one of them.")
    return Question(
        f"{rows} give {what}. They differ in the column {differing[0]}: say that it holds the "
        "groups, regions to choose from or a breakdown to add up, or remove one row.",
        f"{flag} '{differing[0]}=group', =region or =add",
    )


def some(items: Collection[object], most: int = 3) -> str:
    """The first few, and how many more there are."""
    shown = ", ".join(str(item)[:100] for item in list(items)[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"
