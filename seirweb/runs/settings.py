"""The server's limits, each read from an environment variable. docs/hosting.md lists them."""

import os
from typing import Annotated

from pydantic import Field

from seirweb.errors import InputError
from seirweb.studies.validation import Frozen, validate

Count = Annotated[int, Field(ge=1, le=1_000_000)]


class Settings(Frozen):
    """Each field is set by a variable: `queue` by SEIRWEB_QUEUE, and so on."""

    web_workers: Count = 2
    jobs: Count = 2  # tasks running at once, on the server or on one `seirweb worker`
    queue: Count = 60  # jobs waiting or running, over all visitors
    jobs_per_visitor: Count = 3
    job_minutes: Annotated[float, Field(gt=0, le=1_000_000)] = 30
    job_memory_mb: Count = 4000
    runs_per_visitor: Count = 100
    keep_days: Annotated[float, Field(ge=0, le=36_500)] = 30  # 0 keeps every run
    min_free_mb: Annotated[int, Field(ge=0)] = 100
    max_body_mb: Count = 32
    broker: str = Field("", repr=False)
    password: str = Field("", repr=False)
    url_prefix: str = ""
    proxies: Annotated[int, Field(ge=0, le=10)] = 0
    warm_up: bool = True


def current() -> Settings:
    given = {name: os.environ.get(_variable(name)) for name in Settings.model_fields}
    try:
        return validate(Settings, {name: value for name, value in given.items() if value})
    except InputError as error:
        lines = (f"{_variable(name)}: {message}" for name, message in error.fields.items())
        raise InputError(" ".join(lines)) from None


def _variable(name: str) -> str:
    return f"SEIRWEB_{name.upper()}"
