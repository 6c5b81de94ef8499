"""The server's address as browsers see it, which behind a proxy is not the one that it listens on.

Routes, links and scripts are written as if msdash were at the root. A path prefix is taken off each
request here, and put on addresses by `with_prefix` and by assets/address.js.
"""

import os
import re
from collections.abc import Iterable
from urllib.parse import SplitResult, quote, unquote, urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import request

from msdash.data.errors import InputError

_KEY = "msdash.prefix"
# It goes into pages and redirects: nothing that could end an attribute or name another host.
_PREFIX = re.compile(r"(/(?!\.\.?(/|$))[\w.~@%+=:!-]+)*", re.ASCII)


def public_url() -> SplitResult | None:
    """`MSDASH_URL`, without a slash at its end; None if it is not set."""
    if not (text := os.environ.get("MSDASH_URL", "").strip()):
        return None
    try:
        url = urlsplit(text.rstrip("/"))
        plain = not (url.query or url.fragment or url.username) and url.port != 0
        if (
            url.scheme in ("http", "https")
            and url.hostname
            and plain
            and _PREFIX.fullmatch(url.path)
        ):
            return url
    except ValueError:
        pass
    remedy = "Give --url or MSDASH_URL as in https://lab.example.org/msdash"
    raise InputError(text, "this is no address that msdash can be served at", remedy)


def under_prefix(app: WSGIApplication, url: SplitResult | None) -> WSGIApplication:
    """The app under the path of `url`, or else the one that the proxy or WSGI server names.

    Some proxies pass the prefix on and others take it off, so both are answered.
    """

    def answer(environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        named = (
            url.path if url else "",
            environ.get("HTTP_X_FORWARDED_PREFIX", "").rstrip("/"),
            quote(environ.get("SCRIPT_NAME", "").rstrip("/"), "/@", "latin-1"),
        )
        environ[_KEY] = next((each for each in named if each and _PREFIX.fullmatch(each)), "")
        root, path = unquote(environ[_KEY], "latin-1"), environ.get("PATH_INFO", "")
        if root and f"{path}/".startswith(f"{root}/"):
            environ["PATH_INFO"] = path.removeprefix(root) or "/"
        environ["SCRIPT_NAME"] = root
        return app(environ, start)

    return answer


def prefix() -> str:
    """This request's path prefix, as the browser spells it: "" or, say, "/user/ada/msdash"."""
    return request.environ.get(_KEY, "")


def with_prefix(page: str) -> str:
    """The HTML page with the prefix before its scripts and styles, and noted for the scripts."""
    page = re.sub(r' (src|href)="/', rf' \1="{prefix()}/', page)
    return page.replace("<html ", f'<html data-prefix="{prefix()}" ', 1)


def is_encrypted(url: SplitResult | None) -> bool:
    """Whether the browser speaks HTTPS. A false claim would only cost its sender the cookie."""
    forwarded = request.headers.get("X-Forwarded-Proto", "").lower().startswith("https")
    return request.is_secure or forwarded or bool(url and url.scheme == "https")
