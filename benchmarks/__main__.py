"""`python -m benchmarks [NAME...]`: run all the benchmarks, or the named ones."""

import pkgutil
import platform
import subprocess
import sys
from importlib import import_module
from typing import Any

import psutil

import benchmarks

_MODULES = pkgutil.iter_modules(benchmarks.__path__)
_UNTIMED = ("__main__", "fuzzing")
NAMES = [each.name for each in _MODULES if not each.ispkg and each.name not in _UNTIMED]


def run(name: str) -> None:
    print(f"\n{name}", flush=True)
    before = psutil.cpu_times()
    figures = import_module(f"benchmarks.{name}").measure()
    for figure, value in (figures | _stolen_since(before)).items():
        shown = f"{value:,.0f}" if isinstance(value, float) and value >= 100 else value
        print(f"  {figure}: {shown:.3g}" if isinstance(shown, float) else f"  {figure}: {shown}")


def _stolen_since(before: Any) -> dict[str, float]:
    """The share of CPU time that a virtual machine's host took. Past a few percent, run again."""
    if not hasattr(before, "steal"):
        return {}
    now = psutil.cpu_times()
    stolen = now.steal - before.steal
    used = now.user + now.nice + now.system - before.user - before.nice - before.system
    return {"processor time taken by the host, %": 100 * stolen / max(stolen + used, 0.01)}


def main(names: list[str]) -> int:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"There is no benchmark {', '.join(unknown)}. Choose among: {', '.join(NAMES)}")
    if len(names) == 1:
        run(names[0])
        return 0
    memory = psutil.virtual_memory().total / 2**30
    machine = f"{psutil.cpu_count()} cores, {memory:.0f} GB, {platform.system()}"
    print(f"{machine}, Python {platform.python_version()}", flush=True)
    # A process each, so that none starts with another's caches or memory.
    command = [sys.executable, "-m", "benchmarks"]
    return max(subprocess.run([*command, name]).returncode for name in names or NAMES)


sys.exit(main(sys.argv[1:]))
