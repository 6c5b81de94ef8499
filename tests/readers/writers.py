"""Writers of each format, from the formats' specifications. All numbers are simulated."""

import base64
import io
import tarfile
import zipfile
import zlib

import numpy as np
import xlsxwriter

from msdash.readers.assemble import build_study
from msdash.readers.reading import read_paths

MZ = np.round((44.8 + 0.01 * np.arange(120)) ** 2, 3)
PEAK_MZ = np.array([1021.53, 1296.69, 1302.2, 2465.2, 3147.47, 5733.51])
PEAK_HEIGHTS = np.array([12.5, 830.25, 41.0, 1207.5, 96.75, 3.5])


def counts(seed=0, size=MZ.size):
    """Quarters, which every precision holds exactly."""
    return np.random.default_rng(seed).integers(4, 8000, size) / 4


def text(seed=0, header="mz,intensity\n", row="{},{}\n", mz=MZ):
    return header + "".join(map(row.format, mz.tolist(), counts(seed, mz.size).tolist()))


def put(root, files):
    for name, content in files.items():
        path = root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(_bytes(content))
    return root


def read(root, content, name="s.txt", **options):
    return read_paths([put(root, {name: content}) / name], **options)


def as_text(rows, mark=","):
    return "".join(mark.join(map(str, row)) + "\n" for row in rows)


def spectra(*names, start=0):
    return {name: text(seed) for seed, name in enumerate(names, start)}


def study_of(root, files, sheet=None):
    return build_study(read_paths([put(root, files | ({"s.tsv": sheet} if sheet else {}))]), "x")


def refusal(reading):
    """The reason of a reading that gave nothing."""
    assert (reading.spectra, reading.tables) == ((), ())
    (skipped,) = reading.skipped
    return skipped.reason


def assert_points(spectrum, mz, intensity):
    np.testing.assert_allclose(spectrum.mz, mz, rtol=1e-7)
    np.testing.assert_allclose(spectrum.intensity, intensity, rtol=1e-7)


def _bytes(content):
    return content.encode() if isinstance(content, str) else content


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            member = name if isinstance(name, zipfile.ZipInfo) else zipfile.ZipInfo(name)
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def tarred(files, mode="w:gz"):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode=mode) as archive:
        for name, content in files.items():
            member = name if isinstance(name, tarfile.TarInfo) else tarfile.TarInfo(name)
            member.size = len(_bytes(content))
            archive.addfile(member, io.BytesIO(_bytes(content)))
    return buffer.getvalue()


def workbook(sheets, finish=None):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        if finish:
            finish(sheet)
    return buffer.getvalue()


def bruker(folder, seed=0, order="<", acqu="acqu", **changes):
    values = {
        "AQ_DATE": "<2021-03-04T10:11:12.345+01:00>",
        "BYTORDA": int(order == ">"),
        "CMT1": "<Müller, ML1=7>",
        "DELAY": 20000,
        "DW": 2,
        "HPCML3": 5,
        "ML1": 5400000.5,
        "ML2": 420.25,
        "ML3": -0.015,
        "NoSHOTS": 240,
        "PATCHNO": "<A1>",
        "SPType": 0,
        "TD": MZ.size,
        "TgIDS": "<plate-7>",
        **changes,
    }
    lines = "".join(f"##${key}= {value} \r\n" for key, value in values.items() if value is not None)
    return {
        f"{folder}/{acqu}": f"##TITLE= simulated\r\n{lines}##END=\r\n".encode("latin-1"),
        f"{folder}/fid": (4 * counts(seed)).astype(f"{order}i4").tobytes(),
    }


def packed(values, dtype="<f8", compress=False):
    data = values if isinstance(values, bytes) else np.asarray(values, dtype).tobytes()
    return base64.b64encode(zlib.compress(data) if compress else data).decode()


def term(number, value=""):
    return f'<cvParam cvRef="MS" accession="MS:{number}" value="{value}"/>'


def array(kind, values, dtype="<f8", compress=False, extra=""):
    precision = {"<f2": 1000520, "<f4": 1000521, "<f8": 1000523, "<i4": 1000519}[dtype]
    terms = term(kind) + term(precision) + term(1000574 if compress else 1000576) + extra
    binary = packed(values, dtype, compress)
    return f"<binaryDataArray>{terms}<binary>{binary}</binary></binaryDataArray>"


def scan(name, mz=MZ, intensity=None, terms="", arrays=None, **encoding):
    intensity = counts(size=len(mz)) if intensity is None else intensity
    arrays = arrays or array(1000514, mz, **encoding) + array(1000515, intensity, **encoding)
    body = f"{terms}<binaryDataArrayList>{arrays}</binaryDataArrayList>"
    return f'<spectrum id="{name}" defaultArrayLength="{len(mz)}">{body}</spectrum>\n'


def mzml(*scans, before=""):
    return (
        '<?xml version="1.0" encoding="utf-8"?>\n<mzML xmlns="http://psi.hupo.org/ms/mzml">\n'
        f"{before}<run><spectrumList>\n{''.join(scans)}</spectrumList></run></mzML>\n"
    )


def mzxml_scan(number, mz=MZ, bits=64, compress=False, attributes='msLevel="1"', inner=""):
    pairs = packed(np.column_stack([mz, counts(number, len(mz))]), f">f{bits // 8}", compress)
    how = f'precision="{bits}" compressionType="{"zlib" if compress else "none"}"'
    start = f'<scan num="{number}" peaksCount="{len(mz)}" {attributes}>'
    return f'{start}<peaks byteOrder="network" {how}>{pairs}</peaks>{inner}</scan>\n'


def mzxml(*scans):
    return f'<?xml version="1.0"?>\n<mzXML><msRun>\n{"".join(scans)}</msRun></mzXML>\n'
