"""Serving the dashboard with waitress."""

import ctypes
import errno
import gc
import os
import secrets
import socket
import sys
import threading
import webbrowser
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlencode

import waitress

from msdash.data.errors import InputError
from msdash.web.guard import is_loopback
from msdash.web.proxy import public_url
from msdash.workspace.store import Workspace

_USUAL_PORTS = range(8050, 8070)
_THREADS = 12
_M_ARENA_MAX = -8
_ALL_ADDRESSES = ("0.0.0.0", "::")
_CONTAINER_HINT = (
    "This is a container. From elsewhere, put its host's name and the published port into that "
    "link; or set MSDASH_URL."
)


def serve(
    workspace: Workspace, host: str, port: int | None, study_id: str | None, browser: bool
) -> None:
    """Serve until interrupted. Off loopback, or at a public address, a token is required."""
    private = is_loopback(host) and not public_url()
    token = os.environ.get("MSDASH_TOKEN") or (None if private else secrets.token_hex(24))
    _share_heaps()
    listener = _listen(host, port)
    link, *others = _links(host, listener.getsockname()[1], study=study_id, token=token)
    # The browser starts while Python imports Dash and numba; its first request waits in the queue.
    if browser:
        _meanwhile(webbrowser.open, link)
    _meanwhile(_check_first_study, workspace, study_id)
    with _without_collecting():
        from msdash.web.app import create_server
        from msdash.web.opening import get_ready

        app = create_server(workspace, token)
    server = waitress.create_server(
        app,
        sockets=[listener],
        threads=_THREADS,
        ident="msdash",
        # waitress spools a body before any token is checked; uploads come in far smaller pieces.
        max_request_body_size=2**27,
        # web/proxy.py reads them, and grants nothing on their word.
        clear_untrusted_proxy_headers=False,
    )
    print(f"msdash is running at {link}", flush=True)
    for other in others:
        print(f"From other machines: {other}", flush=True)
    if host in _ALL_ADDRESSES and _in_container() and not public_url():
        print(_CONTAINER_HINT, file=sys.stderr)
    print(f"Studies are kept in {workspace.root}. Press Ctrl+C to stop.", file=sys.stderr)
    _meanwhile(get_ready, workspace, study_id)
    server.run()


def _meanwhile(work: Callable[..., object], *arguments: object) -> None:
    threading.Thread(target=work, args=arguments, daemon=True).start()


def _check_first_study(workspace: Workspace, study_id: str | None) -> None:
    """Opening hashes every stored number. That needs no GIL, so it costs the imports no time."""
    with suppress(InputError, IndexError):
        workspace.open(study_id or workspace.studies()[0].id)


def _links(host: str, port: int, **query: str | None) -> list[str]:
    """The link for this machine and, on all addresses, that for the others."""
    text = urlencode({name: value for name, value in query.items() if value})
    if url := public_url():
        return [f"{url.geturl()}/" + f"?{text}" * bool(text)]
    if host in _ALL_ADDRESSES:
        # A container's host name means nothing outside it.
        names = ["127.0.0.1"] if _in_container() else ["127.0.0.1", socket.gethostname()]
    else:
        names = [f"[{host}]" if ":" in host else host]
    return [f"http://{name}:{port}/" + f"?{text}" * bool(text) for name in names]


def _in_container() -> bool:
    """Whether Docker, Podman, systemd-nspawn or Kubernetes has left its sign."""
    marked = any(Path(mark).exists() for mark in ("/.dockerenv", "/run/.containerenv"))
    return marked or bool({"container", "KUBERNETES_SERVICE_HOST"} & os.environ.keys())


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Modules live as long as the server. Searching them for garbage would slow the start, and
    then make a slider stutter at every full collection."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _listen(host: str, port: int | None) -> socket.socket:
    """The port that was asked for; unasked, the first free one from 8050."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for number in _USUAL_PORTS if port is None else [port]:
        try:
            return socket.create_server((host, number), family=family)
        except OverflowError:
            raise InputError("--port", f"{number} is no port", "Choose one up to 65535") from None
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                cause = (
                    os.strerror(error.errno)
                    if error.errno and error.errno > 0
                    else "unknown address"
                )
                raise InputError(f"{host}:{number}", cause, "Check --host and --port") from None
    raise InputError(f"Port {number}", "another program is using it", "Choose another with --port")


def _share_heaps() -> None:
    """glibc gives each thread a heap of its own, and each keeps the arrays that it has freed."""
    if sys.platform == "linux":
        with suppress(AttributeError, OSError):
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
