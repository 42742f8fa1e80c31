"""Files on their way in from the browser."""

import base64
import binascii

from seirweb.errors import InputError


def uploaded(contents: str, name: str) -> bytes:
    """The bytes in a `dcc.Upload`'s data address."""
    try:
        return base64.b64decode(contents.partition(",")[2])
    except binascii.Error as error:
        raise InputError(f"{name} did not arrive whole. Upload it again.") from error
