"""Every request passes here, the websocket's too: its Host, then its Origin, then who sent it."""

import asyncio
import ipaddress
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from tornado.httputil import HTTPHeaders, HTTPMessageDelegate, HTTPServerRequest, split_host_and_port
from tornado.routing import Router
from tornado.web import Application, OutputTransform, RedirectHandler, RequestHandler

from proda_app.serving.access import Access, Answer
from proda_app.serving.notices import Refusal

# Bokeh has more routes, such as one for embedding the wizard in other sites.
_WIZARD_PATHS, _WIZARD_FOLDERS = ("/", "/ws", "/favicon.ico"), ("/static/", "/components/")


@dataclass(frozen=True)
class Hosts:
    """The names that the server answers to besides `localhost`, each perhaps with a port. "*" is any."""

    names: tuple[str, ...] = ()
    any_address: bool = False

    def allow(self, host: str) -> bool:
        """Another site can point its own name at this server, and would then pass for the same origin."""
        name = _without_port(host)
        if {"*", name} & {"localhost", *map(_without_port, self.names)}:
            return True
        try:
            return ipaddress.ip_address(name.strip("[]")).is_loopback or self.any_address
        except ValueError:
            return False

    def allow_origin(self, origin: str, host: str) -> bool:
        # A reverse proxy may have replaced the Host, so the names count too.
        own = {name.lower() for name in (host, *self.names)}
        return origin.lower() in {f"{scheme}://{name}" for scheme in ("http", "https") for name in own}


def _without_port(host: str) -> str:
    return split_host_and_port(host.lower())[0]


class _GuardingHeaders(OutputTransform):
    def transform_first_chunk(
        self, status_code: int, headers: HTTPHeaders, chunk: bytes, finishing: bool
    ) -> tuple[int, HTTPHeaders, bytes]:
        headers["Content-Security-Policy"] = "frame-ancestors 'self'"
        headers["Referrer-Policy"] = "same-origin"
        return status_code, headers, chunk


class _Wait(RequestHandler):
    async def get(self) -> None:
        await self.settings["ready"].wait()
        self.redirect(self.request.uri or "./")


class Gate(Router):
    """Stands before the wizard, and answers while that is still loading. `extras` are routes of our own."""

    def __init__(self, hosts: Hosts, access: Access, prefix: str, extras: Mapping[str, Answer]) -> None:
        self._hosts, self._access, self._prefix, self._extras = hosts, access, prefix, extras
        # Tornado's own log of requests would hold the tokens in their addresses.
        self._own = Application(
            transforms=[_GuardingHeaders], ready=asyncio.Event(), log_function=lambda _: None
        )
        self._wizard: Application | None = None

    def open_to(self, wizard: Application) -> None:
        wizard.add_transform(_GuardingHeaders)
        self._wizard = wizard
        self._own.settings["ready"].set()

    def find_handler(self, request: HTTPServerRequest, **kwargs: Any) -> HTTPMessageDelegate | None:
        answer = self._answer(request)
        if answer is None and self._wizard is not None:
            return self._wizard.find_handler(request, **kwargs)
        return self._own.get_handler_delegate(request, *(answer or (_Wait, {})))

    def _answer(self, request: HTTPServerRequest) -> Answer | None:
        if not self._hosts.allow(request.host):
            words = f"This server does not answer to {request.host_name}. To add a name, use --allow-host."
            return Refusal, {"title": "Unknown name", "words": words}
        origin = request.headers.get("Origin")
        if origin is not None and not self._hosts.allow_origin(origin, request.host):
            return Refusal, {"title": "Refused", "words": "This request came from another site's page."}
        if not request.path.startswith(self._prefix + "/"):
            return RedirectHandler, {"url": self._prefix + "/", "permanent": False}
        path = request.path.removeprefix(self._prefix)
        answer = self._access.challenge(request, at_home=path == "/") or self._extras.get(path)
        if answer or path in _WIZARD_PATHS or path.startswith(_WIZARD_FOLDERS):
            return answer
        return Refusal, {"title": "Not found", "words": "There is no such page.", "status": 404}
