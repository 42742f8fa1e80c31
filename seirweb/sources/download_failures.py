"""Why a download failed, in words, and whether to try again."""

from http import HTTPStatus
from typing import NamedTuple

from requests import exceptions

_PASSING = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)


class Failure(NamedTuple):
    cause: str
    may_pass: bool = False
    stops_all: bool = True  # Every other file would fail in the same way, and as slowly.


def failure_of(error: Exception) -> Failure:
    """The error's own text is never shown: it may hold a proxy's password."""
    match error:
        case exceptions.HTTPError() if error.response is not None:
            code = error.response.status_code
            may_pass = code >= HTTPStatus.INTERNAL_SERVER_ERROR or code in _PASSING
            return Failure(f"the server answered {code}", may_pass, stops_all=False)
        case exceptions.ProxyError() | exceptions.InvalidProxyURL():
            return Failure("the proxy cannot be used: check HTTPS_PROXY and HTTP_PROXY")
        case exceptions.SSLError():
            return Failure(
                "the TLS connection or its certificate failed: if your network inspects traffic, "
                "set REQUESTS_CA_BUNDLE to its certificate file"
            )
        case exceptions.Timeout():
            return Failure("the server did not answer in time")
        case exceptions.ChunkedEncodingError():
            return Failure("the connection broke during the download", may_pass=True)
        case exceptions.ConnectionError() if "NameResolutionError" in str(error):
            return Failure("the server's name is not known: check the address and the connection")
        case exceptions.ConnectionError():
            return Failure("the connection failed", may_pass=True)
        case ValueError() if "hash of downloaded file" in str(error):
            return Failure("not the pinned file: its SHA-256 differs", stops_all=False)
        case ValueError():
            return Failure(
                "the address, or that of the proxy in HTTPS_PROXY or HTTP_PROXY, is not valid"
            )
    cause = getattr(error, "strerror", None)
    return Failure(cause if isinstance(cause, str) else "the connection failed", stops_all=False)
