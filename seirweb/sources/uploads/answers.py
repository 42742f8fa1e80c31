"""What a user can say about a file, and the questions that a file can leave open."""

import shlex
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from seirweb.errors import InputError
from seirweb.measures import MEASURES
from seirweb.messages import Message

_PER = (100_000, 1_000_000, 10_000, 1000)
# The answers that are picked from a list, each with its words on a page.
CHOICES = {
    "dates": {"month-first": "Month first", "day-first": "Day first"},
    "weeks": {"iso": "ISO weeks, to Sunday", "mmwr": "MMWR weeks, to Saturday"},
    "measure": {name: measure.label for name, measure in MEASURES.items()},
    "unit": {"count": "Numbers of people"} | {f"per-{n}": f"Rates per {n:,}" for n in _PER},
    "absent": {"zero": "Zero", "missing": "Not reported"},
    "probable": {"add": "Add them", "ignore": "Leave them out"},
    "rows": {"person": "Each is one person", "add": "Add them up", "once": "Repeats count once"},
    "breakdown": {
        "race": "Race",
        "other": "Other groups",
        "ethnicity": "Hispanic origin",
        "sex": "Sex",
        "age": "Age",
        "all": "All together",
    },
}
_MOST_SHOWN = 8


class Say(NamedTuple):
    """One answer: a field of `Answers`, its value, and the column, label or measure it is about."""

    topic: str
    value: str
    about: str | None = None


@dataclass(frozen=True)
class Answers:
    """Anything left empty is worked out from the file, or asked for if it cannot be."""

    region: str = ""
    sheet: str = ""
    dates: str = ""
    weeks: str = ""
    as_of: str = ""  # the date of a table that has none
    measure: str = ""  # of the counts whose headings name none
    unit: str = ""
    absent: str = ""  # what it means that a group has no row on a date
    probable: str = ""
    rows: str = ""  # what rows of the same date and group are
    breakdown: str = ""
    suppressed: str = ""  # the range that `*` stands for, as 1-9
    counts: Mapping[str, str] = field(default_factory=dict)  # by measure; "" stands for the rest
    columns: Mapping[str, str] = field(default_factory=dict)  # uses, by heading or by number
    groups: Mapping[str, str] = field(default_factory=dict)  # a group's name, by label
    where: Mapping[str, str | list[str]] = field(default_factory=dict)  # cells to keep, by column

    def told(self, says: Iterable[Say]) -> "Answers":
        answers = self
        for topic, value, about in says:
            new: Any = value if about is None else {**getattr(answers, topic), about: value}
            answers = replace(answers, **{topic: new})
        return answers

    def check(self) -> None:
        for topic, choices in CHOICES.items():
            if answer := getattr(self, topic):
                require_choice(answer, choices, f"The answer for {topic}")


@dataclass(frozen=True)
class Known:
    """What the other files, or the scenario, say about a file. It guides, and need not match."""

    region: str = ""
    groups: frozenset[str] = frozenset()  # labels
    year: int = 0
    kind: str = ""  # of counts that could be either running totals or new


@dataclass(frozen=True)
class Option:
    words: str
    says: tuple[Say, ...]
    sample: str = ""


def option(topic: str, value: str, sample: str = "") -> Option:
    return Option(CHOICES.get(topic, {}).get(value, value), (Say(topic, value),), sample)


class Question(InputError):
    """An error that an answer can settle: by flags on the command line, by a menu on a page.

    The first option is the likeliest, unless none is `likely`. If it is safe enough to be
    `assumed`, with that as the note, the question is only put along with others.
    """

    def __init__(
        self,
        prompt: str,
        options: Sequence[Option] = (),
        *,
        likely: bool = True,
        assumed: str = "",
        flags: str = "",  # advice for the command line, where there are no options
    ) -> None:
        self.prompt, self.options, self.flags = prompt, list(options), flags
        self.likely, self.assumed = likely and bool(options), assumed
        super().__init__(Message("question", {"prompt": prompt, "with_flags": self.worded()}))

    def worded(self, prefix: str = "") -> str:
        """The question with its flags. `prefix` starts those of a second file."""
        flags = [shlex.join(flags_of(choice.says, prefix)) for choice in self.options]
        if not any(choice.sample for choice in self.options):
            advice = self.flags or " or ".join(sorted(flags[:_MOST_SHOWN]))
            return f"{self.prompt} Use {advice}." if advice else self.prompt
        lines = [
            f"     {flag}  ({choice.sample})" if choice.sample else f"     {flag}"
            for flag, choice in zip(flags, self.options, strict=True)
        ]
        if len(lines) > 2 * _MOST_SHOWN:  # The last ones are of another sort, such as "add up".
            more = f"     and {len(lines) - _MOST_SHOWN - 2:,} more like these"
            lines = [*lines[:_MOST_SHOWN], more, *lines[-2:]]
        return "\n".join([self.prompt, *lines])


def flags_of(says: Iterable[Say], prefix: str = "") -> list[str]:
    """These answers as words of a command."""
    words = []
    for topic, value, about in says:
        name = {"columns": "column", "groups": "group"}.get(topic, topic.replace("_", "-"))
        start = prefix if topic in ("sheet", "columns", "where") else ""
        words += [f"--{start}{name}", f"{about}={value}" if about else value]
    return words


def require_choice(answer: str, choices: Collection[str], what: str) -> None:
    if answer not in choices:
        raise InputError(f"{what} cannot be {answer[:40]!r}. Choose from {', '.join(choices)}.")


def some(items: Collection[object], most: int = 3) -> str:
    """The first few, and how many more there are."""
    shown = ", ".join(str(item)[:100] for item in list(items)[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"
