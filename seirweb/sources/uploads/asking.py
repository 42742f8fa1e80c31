"""Asking once: a reading goes on past each question with its likeliest answer, to find the rest."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol, TypeVar

from seirweb.errors import InputError
from seirweb.sources.uploads.answers import Answers, Question, Say, flags_of

_MOST_QUESTIONS = 40
_PREFIXES = {
    "population": "population-",
    "deaths_by_age": "by-age-",
}


class Noted(Protocol):
    @property
    def notes(self) -> list[str]: ...


R = TypeVar("R", bound=Noted)


class Questions(Question):
    """Every open question, by kind of file. `likeliest` is the reading under the best guesses."""

    def __init__(self, asked: Mapping[str, Sequence[Question]], likeliest: Any = None) -> None:
        self.asked, self.likeliest = asked, likeliest
        self.each = [
            (_PREFIXES.get(kind, ""), one) for kind, found in asked.items() for one in found
        ]
        super().__init__(" ".join(one.prompt for _, one in self.each if not one.assumed))

    def worded(self, prefix: str = "") -> str:
        texts = [question.worded(start) for start, question in self.each]
        if len(texts) == 1:
            return texts[0]
        numbered = (f"{number}. {text}" for number, text in enumerate(texts, 1))
        return "\n".join([f"There are {len(texts)} questions.", *numbered])

    @property
    def is_likely(self) -> bool:
        return all(question.likely for _, question in self.each)

    def likeliest_flags(self) -> list[str]:
        """The words to add to a command. Capitals stand where no answer is the likeliest."""
        return [
            word
            for prefix, question in self.each
            if question.options
            for word in flags_of(_suggested(question), prefix)
        ]


def settled(
    read: Callable[[Answers], R], answers: Answers, kind: str, doubt: Question | None = None
) -> R:
    """What `read` gives, if it leaves nothing open. `doubt` is a question that came up earlier."""
    answers.check()
    asked, found = [doubt] if doubt else [], None
    while found is None and len(asked) < _MOST_QUESTIONS:
        try:
            found = read(answers)
        except Question as question:
            # What the numbers suggest is no likelier than the choice of those numbers.
            if any(say.topic in ("counts", "unit", "absent") for say in _first(question)):
                question.likely &= all(earlier.likely for earlier in asked)
            asked.append(question.with_traceback(None))
            before, answers = answers, answers.told(_first(question))
            if answers == before:
                break
        except InputError as error:
            if all(question.assumed for question in asked):
                raise
            asked.append(Question(f"With the first of each answer: {error}"))
            break
    if found is None or not all(question.assumed for question in asked):
        raise Questions({kind: asked}, found)
    found.notes.extend(question.assumed for question in asked)
    return found


def _first(question: Question) -> tuple[Say, ...]:
    return question.options[0].says if question.options else ()


def _suggested(question: Question) -> tuple[Say, ...]:
    if question.likely:
        return _first(question)
    first = _first(question)[0]
    if first.topic == "columns" and question.options[-1].says[0].about != first.about:
        return (first._replace(about="HEADING"),)
    return (first._replace(value="ANSWER"),)
