"""Checking a public function's arguments against its annotations, before any work."""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import wraps
from numbers import Real
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, ParamSpec, TypeVar, Union, get_args, get_origin

import numpy as np
import pandas as pd

from seirweb.displayed import Displayed
from seirweb.errors import InputError

P = ParamSpec("P")
T = TypeVar("T")

_UNFIT = object()
_WORDS: dict[Any, str] = {
    str: "text",
    Path: "a path",
    bool: "True or False",
    int: "a whole number",
    float: "a number",
    date: "a date",
    Sequence: "a list",
    Mapping: "a dictionary",
    Callable: "a function",
    pd.DataFrame: "a pandas DataFrame",
}


def checked(function: Callable[P, T]) -> Callable[P, T]:
    """Give `function` each argument as the type that it declares, or raise an `InputError`."""
    signature = inspect.signature(function)

    @wraps(function)
    def call(*unnamed: Any, **named: Any) -> T:
        bound = signature.bind(*unnamed, **named)
        for name, value in bound.arguments.items():
            parameter = signature.parameters[name]
            if parameter.kind is parameter.VAR_POSITIONAL:
                value = tuple(conformed(name, each, parameter.annotation) for each in value)
            elif parameter.kind is not parameter.VAR_KEYWORD:
                value = conformed(name, value, parameter.annotation)
            bound.arguments[name] = value
        return function(*bound.args, **bound.kwargs)

    return call


def conformed(name: str, value: Any, annotation: Any) -> Any:
    is_union = get_origin(annotation) in (Union, UnionType)
    kinds = get_args(annotation) if is_union else (annotation,)
    # What needs no conversion goes first, so that "10" stays text wherever text will do.
    for convert in (_as_it_is, _converted):
        for kind in kinds:
            if (found := convert(name, value, kind)) is not _UNFIT:
                return found
    words = [_words(kind) for kind in kinds if kind is not NoneType]
    *others, last = dict.fromkeys(words)
    wanted = f"{', '.join(others)} or {last}" if others else last
    raise InputError(f"{name} takes {wanted}, but was given {_described(value)}.")


def _as_it_is(name: str, value: Any, kind: Any) -> Any:
    if kind in (int, float):
        return value if type(value) in (int, float) else _UNFIT
    if kind is date:
        return value if type(value) is date else _UNFIT
    origin = get_origin(kind) or kind
    return value if origin is not Sequence and isinstance(value, origin) else _UNFIT


def _converted(name: str, value: Any, kind: Any) -> Any:
    if kind is Path and isinstance(value, os.PathLike):
        return Path(value)
    if kind is bool and (value is None or isinstance(value, int | np.bool_ | np.integer)):
        return bool(value)
    if kind in (int, float):
        return _number(value)
    if kind is date and isinstance(value, date | np.datetime64):
        return _UNFIT if pd.isna(value) else pd.Timestamp(value).date()
    if kind is pd.DataFrame and isinstance(value, pd.Series):
        return value.to_frame()
    if get_origin(kind) is Sequence and not isinstance(value, Mapping | pd.DataFrame | NoneType):
        is_single = isinstance(value, str | bytes) or not isinstance(value, Iterable)
        items = [value] if is_single else value
        return [conformed(f"Each item of {name}", item, get_args(kind)[0]) for item in items]
    return _UNFIT


def _number(value: Any) -> Any:
    """Whether it is whole, and within its limits, is for the scenario to say."""
    if isinstance(value, bool) or not isinstance(value, Real | Decimal | str):
        return _UNFIT
    with suppress(ValueError):
        number = float(value)
        return int(number) if number.is_integer() else number
    return _UNFIT


def _words(kind: Any) -> str:
    origin = get_origin(kind) or kind
    name = origin.__name__.lower().removeprefix("base")
    return _WORDS.get(origin) or ("a result" if issubclass(origin, Displayed) else f"a {name}")


def _described(value: Any) -> str:
    if value is None or isinstance(value, str | Real) or value is pd.NaT:
        return f"{value!r:.60}"
    package = type(value).__module__.partition(".")[0]
    kind = type(value).__name__
    return f"a value of type {kind if package == 'builtins' else f'{package}.{kind}'}"
