"""`msdash inspect`: what msdash makes of some files, before any processing."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING, Any

from msdash.cli.study import add_name_pattern
from msdash.cli.terminal import print_json, print_table, printable

if TYPE_CHECKING:
    from msdash.data.spectra import Spectrum


def add_parser(commands: argparse._SubParsersAction) -> None:
    text = "List the spectra in files, folders and archives, and what is skipped and why."
    parser = commands.add_parser("inspect", help="show what is read from files", description=text)
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH", help="what to read")
    add_name_pattern(parser.add_argument)
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from msdash.readers.assemble import nothing_read
    from msdash.readers.discovery.entries import existing_paths
    from msdash.readers.reading import read_paths
    from msdash.readers.sheets.patterns import pattern_columns

    reading = read_paths(existing_paths(arguments.paths), verbatim=True)
    summary: dict[str, list[Any]] = {
        "spectra": [_summary(spectrum) for spectrum in reading.spectra],
        "tables": [
            {"source": table.source, "columns": list(table.header), "rows": len(table.rows)}
            for table in reading.tables
        ],
        "skipped": [entry.model_dump() for entry in reading.skipped],
        "notes": list(reading.notes),
    }
    if arguments.name_pattern:
        columns = pattern_columns(reading.spectra, arguments.name_pattern)
        for row, spectrum in enumerate(summary["spectra"]):
            spectrum["columns"] = {name: cells[row] for name, cells in columns.items()}
    if arguments.json:
        print_json(summary)
    else:
        _print_summary(summary)
    if not (reading.spectra or reading.tables):
        raise nothing_read(arguments.paths, reading)
    return 0


def _summary(spectrum: "Spectrum") -> dict[str, Any]:
    mz, intensity = spectrum.mz, spectrum.intensity
    return {
        "name": spectrum.name,
        "source": spectrum.source,
        "kind": spectrum.kind,
        "points": mz.size,
        "mz_min": float(mz[0]) if mz.size else None,
        "mz_max": float(mz[-1]) if mz.size else None,
        "mz_at_max": float(mz[intensity.argmax()]) if mz.size else None,
        "max_intensity": float(intensity.max()) if mz.size else None,
        "intensity_sum": float(intensity.sum()),
    }


def _print_summary(summary: dict[str, list[Any]]) -> None:
    if summary["spectra"]:
        header = "Name", "Kind", "Points", "m/z range", "Tallest at", "Source"
        print_table(
            [(*header, *summary["spectra"][0].get("columns", ())), *map(_row, summary["spectra"])]
        )
    lines = [
        f"Table    {table['source']}: {table['rows']:,} rows of {', '.join(table['columns'])}"
        for table in summary["tables"]
    ]
    lines += [f"Skipped  {entry['source']}: {entry['reason']}" for entry in summary["skipped"]]
    lines += [f"Note     {note}" for note in summary["notes"]]
    lines.append(f"Spectra: {len(summary['spectra']):,} read, {len(summary['skipped']):,} skipped.")
    print(*map(printable, lines), sep="\n")


def _row(one: dict[str, Any]) -> tuple[str, ...]:
    span = f"{one['mz_min']:.2f} to {one['mz_max']:.2f}" if one["points"] else "-"
    tallest = f"{one['mz_at_max']:.2f}" if one["max_intensity"] else "(empty)"
    cells = one.get("columns", {}).values()
    return one["name"], one["kind"], f"{one['points']:,}", span, tallest, one["source"], *cells
