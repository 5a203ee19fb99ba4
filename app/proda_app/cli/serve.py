"""`proda serve`: one server for a lab. Visitors upload their files, and its disk stays closed to them."""

import re
import socket
from typing import Annotated

import typer

from proda_app.cli.terminal import console, plain_errors


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on; 0.0.0.0 is all.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.")] = 5006,
    password: Annotated[
        str | None, typer.Option(envvar="PRODA_PASSWORD", help="Ask visitors for this password.")
    ] = None,
    allow_host: Annotated[
        list[str] | None, typer.Option(help="A name that visitors reach the server by. May be repeated.")
    ] = None,
    prefix: Annotated[str, typer.Option(help="Serve under this path, such as /proda.")] = "",
    keep_minutes: Annotated[
        float, typer.Option(min=0, max=10_000, help="How long a visitor's work outlasts their tab.")
    ] = 30,
) -> None:
    """Serve the wizard to several visitors, each with their own data."""
    from proda_app.serving.access import Access, Password
    from proda_app.serving.gate import Hosts
    from proda_app.serving.server import Server, Setup

    names, prefix = tuple(allow_host or ()), f"/{prefix.strip('/')}".rstrip("/")
    if password == "":
        raise typer.BadParameter("It is empty. Give one, or leave the option out.", param_hint="--password")
    if not all(re.fullmatch(r"[\w.:\[\]-]+", name) for name in names):
        raise typer.BadParameter("Give a bare name, such as lab.example.org.", param_hint="--allow-host")
    if not re.fullmatch(r"(/[\w-]+)*", prefix, re.ASCII):
        raise typer.BadParameter("Use letters, digits, - and /, as in /proda.", param_hint="--prefix")
    hosts, shown = Hosts(names), host
    if public := not Hosts().allow(f"[{host}]" if ":" in host else host):
        hosts = Hosts((*names, host, socket.gethostname()), any_address=True)
        shown = socket.gethostname() if host in ("", "0.0.0.0", "::") else host

    def ready() -> None:
        from proda_app.workbench.visits import VISITS

        VISITS.patience = keep_minutes * 60
        print(f"proDA Workbench is serving at {server.url(shown)}\nPress Ctrl+C to stop it.", flush=True)
        if public:
            warning = (
                "The connection is not encrypted. Beyond a trusted network, put an HTTPS proxy in front."
            )
            warning += "" if password else " With no --password, all who can reach this address can use it."
            console(stderr=True).print(warning, style="yellow")

    with plain_errors():
        server = Server(Setup(Password(password) if password else Access(), host, port, prefix, hosts))
        server.run(ready)
