"""Fuzzes the readers: `python -m benchmarks.fuzzing FOLDER [SECONDS]`, with atheris installed.

Any bytes must give spectra with rising, finite masses, or an `InputError`. Each other outcome is
written to FOLDER once, named after its error and line. libFuzzer stops at an input that takes
over 10 s or 2 GB, and saves it there too.
"""

import io
import sys
import traceback
import warnings
from functools import partial
from pathlib import Path

import atheris
import numpy as np

with atheris.instrument_imports(include=["msdash.readers", "msdash.data.numerals"]):
    from msdash.data.errors import InputError
    from msdash.data.limits import Limits
    from msdash.readers.discovery.entries import Entry
    from msdash.readers.findings import Findings
    from msdash.readers.formats.detection import read_entry
    from msdash.readers.formats.markup import numpress
    from msdash.readers.formats.tabular.workbook import is_workbook

_POINTS = "2500.4 120\n3100.7 340\n3700.2 90\n4300.9 510\n5000.5 260\n5600.1 75\n"
_SEEDS = (
    _POINTS,
    "index,m0,int,SN\n12,2500.4,120,13.3\n57,3100.7,340,37.8\n98,3700.2,90,10\n",
    "sample,class,1020.46/50.0,M1531.98T53,2022.11@5\na,ill,1.5,2,3\nb,well,4,NA,6\n",
    ";a;b\nclass;ill;well\n2022.46 Da;0,95;0,87\n2031.98 Da;1,33;0\nmz_2100;1;2\n",
    "sample\tmz\tintensity\na\t2022.46\t0.95\na\t2031.98\t1.33\nb\t2022.46\t0.87\n",
    "a,,b,\nm/z,int,m/z,int\n2022.46,1,2022.5,2\n2031.98,3,2032.1,4\n",
    'A title\nfile,class,subject\n"s1.csv",ill,7\ns2.csv,well,8\n',
    f"##TITLE=a\n##DATA TYPE=MASS SPECTRUM\n##NPOINTS=6\n##PEAK TABLE=(XY..XY)\n{_POINTS}##END=\n",
    "@relation r\n@attribute MZ2500.4 real\n@attribute MZ3100.7 real\n@data\n1,2\n3,?\n",
    "0.0167,+,MALDI,ms1,-,line,2000.0-6000.0,2,2500.4 120,3100.7 340\n",
    '<mzXML><scan num="1" peaksCount="1"><peaks>RRxAAELwAAA=</peaks></scan></mzXML>',
    "<pklist><pk><mass>2500.4</mass><absi>120</absi></pk></pklist>",
)


def check(data: bytes) -> None:
    """Raise if these bytes are neither read soundly nor refused with a cause."""
    for decoder in (numpress.linear, numpress.positive_integer, numpress.short_logged):
        try:
            decoder(data[:64])
        except ValueError:
            continue
    found = Findings(Limits())
    try:
        # Workbooks are parsed by a library, in a process of their own.
        if not is_workbook(data):
            read_entry(Entry("fuzzed", len(data), lambda: io.BytesIO(data)), found)
    except InputError:
        return
    for spectrum in found.spectra:
        if not ((np.diff(spectrum.mz) > 0).all() and np.isfinite(spectrum.intensity).all()):
            raise ValueError("a spectrum is out of order or not finite")


def _record(folder: Path, data: bytes) -> None:
    try:
        check(data)
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        frame = [frames[0], *(each for each in frames if "msdash" in each.filename)][-1]
        path = folder / f"{type(error).__name__}-{Path(frame.filename).stem}-{frame.lineno}"
        if not path.exists() or len(data) < path.stat().st_size:
            path.write_bytes(data)


def main(folder: Path, seconds: str = "180") -> None:
    corpus = folder / "corpus"
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(_SEEDS):
        (corpus / f"seed-{number}").write_text(seed, encoding="utf-8")
    warnings.simplefilter("error", RuntimeWarning)
    caps = [f"-max_total_time={seconds}", "-timeout=10", "-rss_limit_mb=2048", "-max_len=2048"]
    arguments = [sys.argv[0], str(corpus), f"-artifact_prefix={folder}/", *caps]
    atheris.Setup(arguments, partial(_record, folder))
    atheris.Fuzz()


if __name__ == "__main__":
    main(Path(sys.argv[1]), *sys.argv[2:3])
