"""`msdash demo`: write the simulated study as files, to try the import or another tool."""

import argparse
from pathlib import Path

from msdash.cli.paths import require_folder
from msdash.cli.terminal import show_progress
from msdash.data.errors import InputError

_HEADER = "file,class,subject"


def add_parser(commands: argparse._SubParsersAction) -> None:
    text = "Write a simulated study: spectra/*.csv and samples.csv."
    parser = commands.add_parser("demo", help="write a simulated study", description=text)
    parser.add_argument("folder", type=Path, metavar="DIR", help="a new or empty folder")
    parser.add_argument("--spectra", type=int, metavar="N", help="how many spectra (89)")
    parser.add_argument("--points", type=int, metavar="N", help="points in each (91,360)")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="which study (0)")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from msdash.simulate.demo import demo_study, simulate_serum

    require_folder(arguments.folder)
    sizes = {name: getattr(arguments, name) for name in ("spectra", "points")}
    study = demo_study(seed=arguments.seed, **{k: n for k, n in sizes.items() if n is not None})
    folder: Path = arguments.folder
    _refuse_foreign(folder, {spectrum.source for spectrum in study.spectra})
    (folder / "spectra").mkdir(parents=True, exist_ok=True)
    # The m/z column is the same in every file, so it is formatted once.
    template = "mz,intensity\n" + "".join(f"{mz:.4f},%.7g\n" for mz in study.spectra[0].mz)
    rows = [_HEADER]
    for spectrum, label in zip(study.spectra, study.sheet.labels(), strict=True):
        text = template % tuple(spectrum.intensity.tolist())
        (folder / spectrum.source).write_text(text, encoding="ascii")
        rows.append(f"{spectrum.name}.csv,{label},{spectrum.name}")
        show_progress((len(rows) - 1) / len(study.spectra), f"Writing {spectrum.source}")
    (folder / "samples.csv").write_text("\n".join(rows) + "\n", encoding="ascii")
    markers = ", ".join(f"{mz:.1f}" for mz in simulate_serum(arguments.seed).markers)
    print(f"Wrote {len(study.spectra)} simulated spectra and samples.csv to {folder}")
    print(f"Planted markers at m/z {markers}")
    return 0


def _refuse_foreign(folder: Path, sources: set[str]) -> None:
    """Raise if the folder holds a sheet or spectra that are not the demo's own."""
    sheet = folder / "samples.csv"
    others = [path for path in folder.glob("spectra/*") if f"spectra/{path.name}" not in sources]
    if sheet.exists() and not sheet.read_bytes().replace(b"\r", b"").startswith(
        f"{_HEADER}\nsim".encode()
    ):
        others.append(sheet)
    if others:
        cause = "this file is not part of the demo, which would replace it or be mixed with it"
        raise InputError(str(others[0]), cause, "Give a new or empty folder")
