"""What the browser holds of a visitor's files and answers. The server keeps none of it."""

import base64
import binascii
import zlib
from typing import Annotated, Any, Literal

from pydantic import Field

from seirweb.errors import InputError
from seirweb.sources import text
from seirweb.sources.uploads.answers import CHOICES, Answers
from seirweb.studies.multipop.uploads import sample_files
from seirweb.studies.validation import Frozen

Slot = Literal["deaths", "population", "deaths_by_age", "rt", "contacts", "reading", "disease"]
Words = Annotated[str, Field(max_length=300)]


class Held(Frozen):
    name: Annotated[str, Field(max_length=255)]
    packed: str = ""  # deflated, then in base64
    example: bool = False


class Work(Frozen):
    """assets/data.js writes this. An answer's key is a path, such as `deaths.columns.#3`."""

    format: Literal[1] = 1
    files: dict[Slot, Held] = Field(default_factory=dict)
    said: Annotated[dict[Words, Words], Field(default_factory=dict, max_length=5000)]

    def content(self, slot: Slot) -> bytes:
        held = self.files[slot]
        if held.example:
            return sample_files.example_files().get(slot, "").encode()
        try:
            # One byte over the limit is enough for the reader to refuse it.
            return zlib.decompressobj().decompress(
                base64.b64decode(held.packed), text.MAX_BYTES + 1
            )
        except (binascii.Error, ValueError, zlib.error) as error:
            raise InputError(f"{held.name} did not arrive whole. Choose it again.") from error

    def under(self, path: str) -> dict[str, str]:
        """The answers whose keys start with `path`, by the rest of the key."""
        return {
            key.removeprefix(f"{path}."): value
            for key, value in self.said.items()
            if key.startswith(f"{path}.") and value
        }

    def answers(self, slot: Slot) -> Answers:
        said = self.under(slot)
        # What the visitor says of groups and suppressed counts holds for both files of deaths.
        shared = "deaths" if slot == "deaths_by_age" else slot
        plain: dict[str, Any] = {key: said.get(key, "") for key in ("region", "sheet", *CHOICES)}
        return Answers(
            counts=self.under(f"{slot}.counts"),
            suppressed=self.under(shared).get("suppressed", ""),
            columns=self.under(f"{slot}.columns"),
            groups=self.under(f"{shared}.groups"),
            where=self.under(f"{slot}.where"),
            **plain,
        )
