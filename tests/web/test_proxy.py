"""Behind a proxy: its headers, a path prefix, and nginx itself with the manual's configuration."""

import hashlib
import mimetypes
import re
import shutil
import socket
import subprocess
import threading
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import plotly
import pytest
import waitress
from playwright.sync_api import expect
from plotly.offline import get_plotlyjs

from msdash.data.errors import InputError
from msdash.web.app import create_server
from msdash.web.pages import all_pages
from msdash.web.proxy import public_url
from msdash.workspace.store import Workspace
from tests.browsing import settle, visit
from tests.web.uploading import study_id

ROOT = Path(__file__).parents[2]
TOKEN, HTML = "a-token-for-tests", {"Accept": "text/html"}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    return create_server(Workspace(tmp_path_factory.mktemp("proxied")), TOKEN)


def addresses(page):
    return re.findall(r'(?:src|href)="(?!data:)([^"]*)"', page)


def test_scripts_and_styles_have_their_types_whatever_the_registry_says(server, monkeypatch):
    right = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
    mimetypes.init()
    for suffix in right:
        monkeypatch.setitem(mimetypes.types_map, suffix, "text/plain")
    client = server.test_client()
    files = [*addresses(client.get(f"/?token={TOKEN}").text), "/assets/icon.svg"]
    client.get(f"/?token={TOKEN}", headers=HTML)
    types = {(Path(urlsplit(each).path).suffix, client.head(each).mimetype) for each in files}
    assert types == set(right.items())


def test_a_browser_may_keep_the_scripts_only_under_the_address_of_their_contents(server):
    client = server.test_client()
    (scripts,) = (a for a in addresses(client.get(f"/?token={TOKEN}").text) if "all.js" in a)
    client.get(f"/?token={TOKEN}", headers=HTML)
    answer = client.get(scripts)
    assert scripts.endswith(hashlib.sha256(answer.data).hexdigest()[:16])
    assert answer.cache_control.immutable
    assert not client.get("/assets/all.js?v=of-an-earlier-release").cache_control.max_age


def test_a_browser_may_keep_plotly_under_the_address_of_its_version(server):
    client = server.test_client()
    (script,) = (a for a in addresses(client.get(f"/?token={TOKEN}").text) if "/plotly." in a)
    client.get(f"/?token={TOKEN}", headers=HTML)
    answer = client.get(script)
    assert plotly.__version__.replace(".", "_") in script
    assert answer.text == get_plotlyjs()
    assert answer.cache_control.max_age >= 30 * 24 * 3600


@pytest.mark.parametrize(
    ("origin", "headers", "status"),
    [
        ("https://localhost:8443", {"Sec-Fetch-Site": "same-origin"}, 200),
        ("https://localhost:8443", {}, 200),
        ("http://localhost:8080", {"X-Forwarded-Port": "8080"}, 200),
        ("https://localhost:9000", {"Sec-Fetch-Site": "same-site"}, 403),
        ("http://localhost:9000", {}, 403),
        ("https://other.invalid:8443", {"Sec-Fetch-Site": "same-origin"}, 403),
    ],
)
def test_a_host_without_its_port_admits_only_our_own_pages(server, origin, headers, status):
    headers = {"Host": "localhost", "Origin": origin, **headers}
    answer = server.test_client().post(f"/activity/a?token={TOKEN}", headers=headers)
    assert answer.status_code == status


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_the_cookie_is_secure_over_https(server, scheme):
    headers = {"X-Forwarded-Proto": scheme, **HTML}
    cookie = server.test_client().get(f"/?token={TOKEN}", headers=headers).headers["Set-Cookie"]
    assert ("Secure" in cookie) == (scheme == "https")


@pytest.mark.parametrize("passed_on", ["", "/user/a%40b/proxy/8050"])
def test_a_prefix_may_be_passed_on_or_taken_off(server, passed_on):
    prefix = "/user/a%40b/proxy/8050"
    client, headers = server.test_client(), {"X-Forwarded-Prefix": f"{prefix}/"}
    link = f"{passed_on}/data?token={TOKEN}"
    entry = client.get(link, headers=headers | HTML)
    assert entry.location == f"{prefix}/data"
    assert f"Path={prefix};" in entry.headers["Set-Cookie"]
    files = addresses(client.get(link, headers=headers).text)
    assert files and all(each.startswith(f"{prefix}/") for each in files)
    assert client.get(f"{passed_on}/health", headers=headers).json == {"status": "ok"}


@pytest.mark.parametrize("prefix", ["//other.invalid", '/a"><b', "/..", "/\\other.invalid"])
def test_a_prefix_that_is_no_plain_path_is_ignored(server, prefix):
    headers = {"X-Forwarded-Prefix": prefix, **HTML}
    assert server.test_client().get(f"/data?token={TOKEN}", headers=headers).location == "/data"


def test_the_public_address_is_a_name_an_origin_and_a_prefix(tmp_path, monkeypatch):
    monkeypatch.setenv("MSDASH_URL", "https://lab.invalid:8443/ms/")
    client = create_server(Workspace(tmp_path), TOKEN).test_client()
    entry = client.get(f"/ms/?token={TOKEN}", headers={"Host": "lab.invalid", **HTML})
    assert entry.location == "/ms/" and "Secure" in entry.headers["Set-Cookie"]
    for port, status in ((8443, 200), (9000, 403)):
        headers = {"Origin": f"https://lab.invalid:{port}"}
        assert client.post(f"/ms/activity/a?token={TOKEN}", headers=headers).status_code == status
    for wrong in ("lab.invalid/ms", "https://lab.invalid:port", "https://lab.invalid/?a=b"):
        monkeypatch.setenv("MSDASH_URL", wrong)
        with pytest.raises(InputError, match="MSDASH_URL"):
            public_url()


def test_no_script_or_style_takes_a_way_that_the_prefix_does_not_reach():
    """assets/address.js covers `fetch` and links. Any other address needs `msdash.at`."""
    unreached = re.compile(
        r"""\.pathname(?!\ \+\ location\.search)
        | url\(["']?/ | \b(src|action)\s*[=:]\s*f?["'`]/
        | (\.open|sendBeacon|EventSource|Worker|import|\.assign|new\ URL)\(([^(),]*,\ )?["'`]/
        | location(\.href)?\ =\ ["'`]/ | redirect\(f?"/ | dcc\.(Link|Location)\(""",
        re.VERBOSE,
    )
    assert unreached.search("xhr.open(method, `/uploads`)") and unreached.search("link.pathname")
    files = {*(ROOT / "assets").glob("*.*s"), *(ROOT / "msdash" / "web").rglob("*.py")}
    found = [
        f"{file.name}: {line.strip()}"
        for file in files - {ROOT / "msdash" / "web" / "app.py"}
        for line in file.read_text(encoding="utf-8").splitlines()
        if unreached.search(line)
    ]
    assert found == []


@contextmanager
def nginx(folder, app, changes):
    """The address of nginx on loopback before `app`, with the manual's block after `changes`."""
    backend = waitress.create_server(
        app, host="127.0.0.1", port=0, ident="msdash", clear_untrusted_proxy_headers=False
    )
    threading.Thread(target=backend.run, daemon=True).start()
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    keys = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout lab.key -out lab.pem"
    command = f"openssl req -x509 -subj /CN=localhost {keys}".split()
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    manual = (ROOT / "docs" / "sharing.md").read_text(encoding="utf-8")
    block = re.search(r"```nginx\n(.*?)```", manual, re.DOTALL).group(1)
    here = {
        "listen 8443": f"listen 127.0.0.1:{port}",
        ":8050": f":{backend.effective_port}",
        "/etc/ssl/certs": str(folder),
        "/etc/ssl/private": str(folder),
    }
    for old, new in (here | changes).items():
        assert old in block
        block = block.replace(old, new)
    spools = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    paths = "".join(f"{kind}_temp_path {folder / kind};" for kind in spools)
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}}"
        f"http {{ access_log off; {paths} {block} }}"
    )
    with subprocess.Popen(["nginx", "-e", "stderr", "-c", folder / "nginx.conf"]) as process:
        try:
            while not (folder / "pid").exists():
                assert process.poll() is None, "nginx did not start"
                time.sleep(0.02)
            yield f"https://127.0.0.1:{port}"
        finally:
            process.kill()
            backend.task_dispatcher.shutdown()


@pytest.mark.browser
@pytest.mark.skipif(not shutil.which("nginx"), reason="nginx is not installed")
def test_every_page_and_an_upload_behind_nginx(server, small_study, page, tmp_path):
    """The manual's block at its worst: the default limit of 1 MB, and a `Host` with no port."""
    workspace = server.config["WORKSPACE"]
    stored = workspace.create(small_study)
    worst = {
        "$http_host;": "$host; proxy_set_header X-Forwarded-Prefix /msdash;",
        "client_max_body_size 16m;": "",
    }
    large = tmp_path / "large.csv"
    large.write_text("".join(f"{1000 + at / 10:.20f},{at % 97:.20f}\n" for at in range(30_000)))
    assert large.stat().st_size > 2**20
    devtools = page.context.new_cdp_session(page)
    devtools.send("Security.setIgnoreCertificateErrors", {"ignore": True})
    used = set()
    page.on("request", lambda request: used.add(request.url))

    with nginx(tmp_path, server, worst) as origin:
        visit(page, f"{origin}/msdash/?study={stored}&token={TOKEN}")
        (cookie,) = page.context.cookies()
        assert (cookie["secure"], cookie["path"]) == (True, "/msdash")
        for name, each in all_pages().items():
            page.locator("#header").get_by_role("link", name=each.title, exact=True).click()
            expect(page).to_have_title(f"{each.title} · msdash")
            settle(page)
            assert page.url.startswith(f"{origin}/msdash/{name}?")
            links = page.locator("a[href], [src]")
            used.update(links.evaluate_all("all => all.map(each => each.href || each.src)"))
        page.get_by_role("link", name="Load your spectra").click()
        page.locator(".data-start #upload input[multiple]").set_input_files(large)
        expect(page.locator("#data-headline")).to_contain_text("1 spectrum")
        uploaded = study_id(page)
        page.goto("about:blank")

    own = {each for each in used if str(each).startswith("http")}
    assert {each for each in own if not each.startswith(f"{origin}/msdash/")} == set()
    assert workspace.open(uploaded).spectra[0].mz.size == 30_000
