"""The ways of starting msdash outside the checkout's own package."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]

FETCH_STYLES = """
import re, sys
from app import server
import msdash
client = server.test_client()
(sheet,) = re.findall(r'href="(/assets/[^"]+css)', client.get("/").text)
print(msdash.__file__)
print(len(client.get(sheet).data))
print(client.get("/help/explore").status_code, client.get("/help/pictures/explore.png").status_code)
"""


def test_a_wheel_serves_the_styled_dashboard_and_its_manual(tmp_path):
    # The wheel is built from the source distribution, so that is tested too.
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    site = tmp_path / "site"
    zipfile.ZipFile(wheel).extractall(site)
    (site / "app.py").write_bytes((ROOT / "app.py").read_bytes())
    environment = {**os.environ, "MSDASH_DATA_DIR": str(tmp_path / "workspace")}
    run = {"cwd": site, "env": environment, "capture_output": True, "text": True, "check": True}
    package, styles, manual = subprocess.run(
        [sys.executable, "-c", FETCH_STYLES], **run
    ).stdout.splitlines()
    assert Path(package).is_relative_to(site)
    assert int(styles) == len(b"\n".join(map(Path.read_bytes, (ROOT / "assets").glob("*.css"))))
    assert manual == "200 200"
    (entry_points,) = site.glob("*.dist-info/entry_points.txt")
    assert "msdash = msdash.cli:main" in entry_points.read_text()
