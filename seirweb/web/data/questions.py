"""A file's open questions as menus, with a button that takes the likeliest answers."""

import json
from collections.abc import Iterable
from typing import Any

from dash import html

from seirweb.sources.uploads.answers import Question, Say
from seirweb.sources.uploads.asking import Questions
from seirweb.web.data.reading import Reading
from seirweb.web.wording import on_a_page

_MOST_OPTIONS = 300


def recorded(slot: str, says: Iterable[Say]) -> dict[str, Any]:
    """The attribute from which assets/data.js records these answers. An empty one is forgotten."""
    answers = {}
    for topic, value, about in says:
        about = "deaths" if (topic, about) == ("counts", "") else about
        answers[".".join(filter(None, (slot, topic, about)))] = value
    return {"data-says": json.dumps(answers)}


def faults(reading: Reading) -> list[Any]:
    """What no menu can settle."""
    texts = [each.message for each in reading.problems.values() if not isinstance(each, Questions)]
    texts += [question.message for _, question in _asked(reading) if not question.options]
    return [html.P(on_a_page(text), className="problem") for text in texts]


def card(reading: Reading) -> Any:
    asked = [(slot, question) for slot, question in _asked(reading) if question.options]
    if not asked:
        return None
    parts: list[Any] = [html.H3("A question" if len(asked) == 1 else f"{len(asked)} questions")]
    parts += [_menu(number, *pair) for number, pair in enumerate(asked)]
    if all(question.likely for _, question in asked):
        answers: dict[str, str] = {}
        for slot, question in asked:
            answers |= json.loads(recorded(slot, question.options[0].says)["data-says"])
        marks: dict[str, Any] = {"data-do": "accept", "data-says": json.dumps(answers)}
        label = "Use the suggested answer" + "s" * (len(asked) > 1)
        parts.append(html.Button(label, className="accept", **marks))
    return html.Div(parts, className="card questions")


def _asked(reading: Reading) -> list[tuple[str, Question]]:
    return [
        (slot, question)
        for error in reading.problems.values()
        if isinstance(error, Questions)
        for slot, questions in error.asked.items()
        for question in questions
    ]


def _menu(number: int, slot: str, question: Question) -> Any:
    suggested = f"Suggested: {question.options[0].words[:80]}" if question.likely else "Choose…"
    items = [html.Option(suggested, value="")]
    for option in question.options[:_MOST_OPTIONS]:
        words = f"{option.words}: {option.sample}" if option.sample else option.words
        items.append(html.Option(words[:140], value=option.words, **recorded(slot, option.says)))
    marks: dict[str, Any] = {"data-say": f"question.{number}"}
    # The key makes the browser draw a new menu for a new question, with nothing chosen.
    return html.Label(
        [html.Span(question.prompt), html.Select(items, key=question.prompt, **marks)]
    )
