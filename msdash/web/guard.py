"""Who may talk to the server, and what its pages may load. These are patients' data."""

import ipaddress
import os
import secrets
import socket
from collections.abc import Sequence
from urllib.parse import SplitResult, urlencode, urlsplit

from flask import Flask, Response, redirect, request
from werkzeug.wrappers import Response as AnyResponse

from msdash.web.proxy import is_encrypted, prefix

HEALTH = "/health"


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def protect(
    server: Flask, token: str | None, url: SplitResult | None, script_hashes: Sequence[str]
) -> None:
    """Without a token only this machine is served; with one, every route but `HEALTH` needs it.

    `url` is the address under which a proxy serves it, if that is known.
    """
    named = os.environ.get("MSDASH_ALLOWED_HOSTS", "").lower().replace(",", " ").split()
    machine = socket.gethostname().lower()
    names = {*named, *((machine, f"{machine}.local") if token else ())}
    names |= {url.hostname} if url and url.hostname and token else set()
    headers = _headers(script_hashes)

    def check() -> AnyResponse | None:
        if request.path == HEALTH:
            return None
        if not _is_our_host(request.host, names, any_address=bool(token)):
            return _refusal("This is not one of the server's names. See MSDASH_ALLOWED_HOSTS.")
        if not _is_our_origin(url):
            return _refusal("Another site may not use this server. Behind a proxy, see MSDASH_URL.")
        if token:
            return _check_token(token, url)
        if not is_loopback(request.remote_addr or "localhost"):
            return _refusal("Other machines need an access token. See MSDASH_TOKEN.")
        return None

    # First of all: Dash's own hooks, already in the list, must not run for a stranger.
    server.before_request_funcs.setdefault(None, []).insert(0, check)

    @server.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(headers)
        return response


def _is_our_host(host: str, names: set[str], any_address: bool) -> bool:
    """Whether the request names this server: DNS rebinding would reach it by a foreign name."""
    try:
        name = urlsplit(f"//{host}").hostname or ""
        return (
            name in names or is_loopback(name) or (bool(ipaddress.ip_address(name)) and any_address)
        )
    except ValueError:
        return False


def _is_our_origin(url: SplitResult | None) -> bool:
    """Whether the request comes from one of this server's own pages, or from no page at all."""
    if (origin := request.headers.get("Origin")) is None:
        return True
    scheme, _, place = origin.lower().partition("://")
    if url:
        usual = ":443" if url.scheme == "https" else ":80"
        if (scheme, place) == (url.scheme, url.netloc.lower().removesuffix(usual)):
            return True
    if place == request.host.lower():
        return True
    # nginx's `Host $host` drops the port. Over HTTPS and on loopback a browser says whether the
    # page is ours, so silence there means a program; over plain HTTP only the proxy can tell.
    name, _, port = place.rpartition(":")
    vouched = request.headers.get("Sec-Fetch-Site") == "same-origin"
    unasked = "Sec-Fetch-Site" not in request.headers and scheme == "https"
    named = port == request.headers.get("X-Forwarded-Port")
    return name == request.host.lower() and port.isdigit() and (vouched or unasked or named)


def _check_token(token: str, url: SplitResult | None) -> AnyResponse | None:
    def is_right(given: str | None) -> bool:
        return given is not None and secrets.compare_digest(given.encode(), token.encode())

    # Cookies ignore ports, and two servers on one machine have different tokens.
    port = request.host.rpartition(":")[2]
    cookie = f"msdash-token-{port if port.isdigit() else request.environ['SERVER_PORT']}"
    in_link = is_right(request.args.get("token"))
    if in_link and request.method == "GET" and "text/html" in request.headers.get("Accept", ""):
        # The token leaves the address, where it would end up on slides and in pasted links.
        rest = urlencode([item for item in request.args.items(multi=True) if item[0] != "token"])
        page = request.path.lstrip("/\\")
        response = redirect(f"{prefix()}/{page}" + (f"?{rest}" if rest else ""))
        path, secure = prefix() or "/", is_encrypted(url)
        response.set_cookie(cookie, token, path=path, httponly=True, samesite="Lax", secure=secure)
        return response
    bearer = request.headers.get("Authorization", "").partition(" ")[2]
    if in_link or is_right(request.cookies.get(cookie)) or is_right(bearer):
        return None
    return _refusal("msdash needs its access token. Open the link that it printed at its start.")


def _refusal(text: str) -> Response:
    return Response(text + "\n", 403, mimetype="text/plain")


def _headers(script_hashes: Sequence[str]) -> dict[str, str]:
    policy = (
        "default-src 'self'",
        f"script-src 'self' {' '.join(script_hashes)}",
        "style-src 'self' 'unsafe-inline'",
        "img-src 'self' data: blob:",
        "font-src 'self' data:",
        "object-src 'none'",
        "base-uri 'none'",
        "form-action 'self'",
        "frame-ancestors 'none'",
    )
    return {
        "Content-Security-Policy": "; ".join(policy),
        "X-Content-Type-Options": "nosniff",
        "Referrer-Policy": "same-origin",
    }
