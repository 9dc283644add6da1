"""Who may use the routes that calculate."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field
from http import HTTPStatus

from gridrisk.serving.replies import Reply, refusal

TOKEN_VARIABLE = "GRIDRISK_TOKEN"


@dataclass(frozen=True)
class Access:
    """Without a token the routes work on loopback only. With one, every request must carry it."""

    on_loopback: bool
    token: str = field(repr=False)

    @property
    def is_off(self) -> bool:
        """Whether every request is refused."""
        return not (self.on_loopback or self.token)

    def refuse(self, headers: Mapping[str, str]) -> Reply | None:
        """The refusal that a request with these headers gets, if any."""
        if _is_from_another_site(headers):
            return refusal(
                HTTPStatus.FORBIDDEN, "other-site", "Requests from other sites' pages are refused."
            )
        if self.is_off:
            message = f"What-ifs and Run now are off, because the service has no {TOKEN_VARIABLE}."
            return refusal(HTTPStatus.FORBIDDEN, "routes-off", message)
        if self.token and not self._is_token(headers.get("authorization", "")):
            return refusal(HTTPStatus.UNAUTHORIZED, "token-needed", "The token is missing or wrong.")
        return None

    def _is_token(self, authorization: str) -> bool:
        scheme, _, given = authorization.partition(" ")
        return scheme.lower() == "bearer" and secrets.compare_digest(given.encode(), self.token.encode())


def _is_from_another_site(headers: Mapping[str, str]) -> bool:
    """A browser names the relation itself on HTTPS and loopback, and that holds behind a proxy too.

    Elsewhere it sends the page's `Origin`. A program sends neither.
    """
    if "sec-fetch-site" in headers:
        return headers["sec-fetch-site"] not in ("same-origin", "none")
    own = (f"{scheme}://{headers.get('host')}" for scheme in ("http", "https"))
    return "origin" in headers and headers["origin"] not in own
