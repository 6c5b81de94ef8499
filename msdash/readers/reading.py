"""Reading files, folders and archives into spectra, sample sheets and a list of skipped files."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TypeGuard

from msdash.data.arrays import Floats
from msdash.data.limits import Limits
from msdash.data.progress import Progress, part_of, silent
from msdash.data.sheet import Table
from msdash.data.spectra import Spectrum
from msdash.data.study import Skipped
from msdash.data.words import listed, natural
from msdash.readers.discovery.archives import unpack
from msdash.readers.discovery.entries import Entry, list_entries
from msdash.readers.discovery.own_results import without_own_results
from msdash.readers.discovery.streams import watched
from msdash.readers.findings import Findings
from msdash.readers.formats import bruker
from msdash.readers.formats.detection import read_entry
from msdash.readers.formats.foreign import without_vendor_folders
from msdash.readers.formats.points import EVEN_TABLE, cannot_be_profile
from msdash.threads import WORKERS, in_parallel

_Job = Entry | bruker.Acquisition
_LARGE_BYTES = 8 << 20


@dataclass(frozen=True)
class Reading:
    """The result of `read_paths`. Spectra are in the natural order of their `source`."""

    spectra: tuple[Spectrum, ...] = ()
    tables: tuple[Table, ...] = ()
    skipped: tuple[Skipped, ...] = ()
    notes: tuple[str, ...] = ()


def read_paths(
    paths: Sequence[Path],
    *,
    limits: Limits | None = None,
    progress: Progress = silent,
    verbatim: bool = False,
) -> Reading:
    """All that these files, folders and archives hold. A bad file is only listed in `skipped`.

    Intensities are float32, with stripped runs of zeros filled in. `verbatim` keeps the file's
    own points, as float64.
    """
    found = Findings(limits or Limits.from_environment(), verbatim)
    entries = without_own_results(list_entries(paths, found), found)
    with unpack(entries, found, part_of(progress, 0, 0.2)) as files:
        acquisitions, others = bruker.split_off(without_vendor_folders(files, found), found)
        jobs: list[_Job] = [*acquisitions, *others]
        jobs.sort(key=lambda job: natural(_source(job)))
        _read_all(jobs, found, part_of(progress, 0.2, 1))
    _reread_as_table(found)
    skipped = sorted(found.skipped, key=lambda entry: natural(entry.source))
    return Reading(tuple(found.spectra), tuple(found.tables), tuple(skipped), _grouped(found.notes))


def _reread_as_table(found: Findings) -> None:
    """A table of evenly spaced bins in long form, or one file a sample, shows only as a whole."""
    spectra = found.spectra
    if len(spectra) < 2 or any(one.mz is not spectra[0].mz for one in spectra):
        return
    profiles = [one for one in spectra if one.kind == "profile"]
    if cannot_be_profile(spectra[0].mz, [one.intensity for one in profiles]):
        found.spectra = [replace(one, kind="peaks") for one in spectra]
        found.notes += [(one.source, EVEN_TABLE) for one in profiles]


def _source(job: _Job) -> str:
    return job.source if isinstance(job, Entry) else job.fid.source


def _read_all(jobs: list[_Job], found: Findings, progress: Progress) -> None:
    axes: dict[tuple[int, bytes], Floats] = {}
    inner = bruker.inner_folders([job for job in jobs if isinstance(job, bruker.Acquisition)])
    for job, own in _in_batches(jobs, found, progress):
        if isinstance(job, Entry) and job.folder in inner and own.spectra:
            found.skip(job.source, bruker.EXPORT)
            continue
        with found.attempt(_source(job)):
            found.check_room(_source(job), len(own.spectra), own.values)
            own.spectra = [_on_shared_axis(spectrum, axes) for spectrum in own.spectra]
            found.take(own)
    progress(1, "Read the files")


def _in_batches(
    jobs: list[_Job], found: Findings, progress: Progress
) -> Iterator[tuple[_Job, Findings]]:
    """The files' results, a few at a time, to report progress and hold few copies of an axis.

    A large file is read here and not in the pool, which it would keep from other work for long.
    """
    batch = 8 * WORKERS
    for start in range(0, len(jobs), batch):
        part = jobs[start : start + batch]
        progress(start / len(jobs), f"Reading {_source(part[0])}")
        small = [job for job in part if not _is_large(job)]
        results = iter(in_parallel(partial(_read, found=found), small))
        for at, job in enumerate(part, start):
            if _is_large(job):
                step = part_of(progress, at / len(jobs), (at + 1) / len(jobs))
                yield job, _read(watched(job, step), found)
            else:
                yield job, next(results)


def _is_large(job: _Job) -> TypeGuard[Entry]:
    return isinstance(job, Entry) and job.size > _LARGE_BYTES


def _read(job: _Job, found: Findings) -> Findings:
    """All that one file holds; if any of it fails, only the reason."""
    own, failure = found.fresh(), found.fresh()
    with failure.attempt(_source(job)):
        if isinstance(job, Entry):
            read_entry(job, own)
        else:
            bruker.read_acquisition(job, own)
        return own
    return failure


def _on_shared_axis(spectrum: Spectrum, axes: dict[tuple[int, bytes], Floats]) -> Spectrum:
    mz = spectrum.mz
    axis = axes.setdefault((mz.size, mz[:: mz.size // 16 + 1].tobytes()), mz)
    if axis is mz or not (axis == mz).all():
        return spectrum
    return Spectrum(**{**vars(spectrum), "mz": axis})


def _grouped(notes: list[tuple[str, str]]) -> tuple[str, ...]:
    """One line for a note that holds for many files."""
    sources: dict[str, dict[str, None]] = {}
    for source, text in notes:
        sources.setdefault(text, {})[source] = None
    return tuple(f"{listed(names, 3)}: {text}" for text, names in sources.items())
