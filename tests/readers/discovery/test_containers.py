"""Folders and archives: names, order, and what must not be followed."""

import gzip
import os
import stat
import tarfile
import zipfile

import pytest

from msdash.data.limits import Limits
from msdash.data.progress import Cancelled
from msdash.readers.reading import read_paths
from tests.readers.writers import bruker, put, read, refusal, tarred, text, zipped

FILES = {
    "b/s10.csv": text(1),
    "b/s2.csv.gz": gzip.compress(text(2).encode()),
    **bruker("a/0_A1/1/1SLin"),
    "sheet.csv": "file,class\ns10,x\ns2,y\n",
    "bad.csv": bytes(100),
    "__MACOSX/b/._s10.csv": bytes(100),
    "b/.DS_Store": bytes(100),
    "Thumbs.db": bytes(100),
}


def sources(items):
    return [item.source for item in items]


@pytest.mark.parametrize("pack", [zipped, tarred, lambda files: tarred(files, "w")])
def test_an_archive_reads_like_its_folder(tmp_path, pack):
    plain = read_paths([put(tmp_path / "plain", FILES)])
    assert sources(plain.spectra) == ["a/0_A1/1/1SLin/fid", "b/s2.csv.gz", "b/s10.csv"]
    assert plain.spectra[1].mz is plain.spectra[2].mz
    assert (sources(plain.tables), sources(plain.skipped)) == (["sheet.csv"], ["bad.csv"])
    for prefix, content in ("x/", pack(FILES)), ("x/in/", zipped({"in": pack(FILES)})):
        packed = read(tmp_path, content, "x")
        assert [s.digest for s in packed.spectra] == [s.digest for s in plain.spectra]
        for part in "spectra", "tables", "skipped":
            expected = [prefix + source for source in sources(getattr(plain, part))]
            assert sources(getattr(packed, part)) == expected


def test_inputs_with_the_same_names_stay_distinct(tmp_path):
    put(tmp_path, {"x/y/control/raw/1.csv": text(0), "z/cancer/raw/1.csv": text(1)})
    folders = [tmp_path / "x/y/control/raw", tmp_path / "z/cancer/raw"]
    expected = ["cancer/raw/1.csv", "control/raw/1.csv"]
    assert sources(read_paths(folders).spectra) == expected
    files = [folder / "1.csv" for folder in folders]
    assert sources(read_paths(files).spectra) == expected
    assert sources(read_paths(folders + files + folders).spectra) == expected


@pytest.mark.parametrize("pack", [zipped, tarred])
@pytest.mark.parametrize("name", ["../out.csv", "a/../../out.csv", "..\\out.csv", "C:/out.csv", ""])
def test_paths_that_leave_the_folder(tmp_path, pack, name):
    name = name or str(tmp_path / "out.csv")
    reading = read(tmp_path / "in", pack({name: text(), "ok.csv": text()}), "x")
    assert sources(reading.spectra) == ["x/ok.csv"]
    assert "leaves" in reading.skipped[0].reason
    assert [path.name for path in tmp_path.rglob("*")] == ["in", "x"]


def test_links_in_archives_are_not_followed(tmp_path):
    target = str(put(tmp_path, {"private.csv": text()}) / "private.csv")
    link = zipfile.ZipInfo("link.csv")
    link.external_attr = (stat.S_IFLNK | 0o777) << 16
    archives = [zipped({link: target})]
    for kind in tarfile.SYMTYPE, tarfile.LNKTYPE, tarfile.FIFOTYPE:
        member = tarfile.TarInfo("link.csv")
        member.type, member.linkname = kind, target
        archives.append(tarred({member: ""}))
    for archive in archives:
        assert "link" in refusal(read(tmp_path, archive, "x"))


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs pipes and links")
def test_pipes_and_loops_on_disk_do_not_hang(tmp_path):
    put(tmp_path, {"a/s.csv": text()})
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "a/loop").symlink_to(tmp_path)
    (tmp_path / "broken").symlink_to(tmp_path / "gone")
    reading = read_paths([tmp_path])
    assert sources(reading.spectra) == ["a/s.csv"]
    assert sources(reading.skipped) == ["a/loop", "broken", "pipe"]


def test_truncated_containers_say_so(tmp_path):
    files = {f"{number}.csv": text(number) for number in range(30)}
    for whole in zipped(files), gzip.compress(text().encode()):
        assert "cut short" in refusal(read(tmp_path, whole[: len(whole) // 2], "x"))
    plain = tarred(files, "w")
    between = plain[: plain.index(b"5.csv")]
    for cut in plain[:20000], between, gzip.compress(plain)[:-3000]:
        reading = read(tmp_path, cut, "x")
        assert 0 < len(reading.spectra) < 30
        assert {spectrum.mz.size for spectrum in reading.spectra} == {120}
        assert "cut short" in reading.skipped[0].reason


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ({"unpacked_bytes": 1000}, zipped({"a": text()})),
        ({"unpacked_bytes": 1000}, tarred({"a": text()})),
        ({"unpacked_bytes": 1000}, gzip.compress(text().encode())),
        ({"archive_entries": 2}, zipped(dict.fromkeys("abc", text()))),
        ({"archive_entries": 2}, tarred(dict.fromkeys("abc", text()))),
        ({"archive_depth": 2}, zipped({"a": tarred({"b": zipped({"c": text()})})})),
        ({"points": 119}, text()),
        ({"values": 119}, text()),
        ({"spectra": 1}, "id,1001.5,1500.5\na,1,2\nb,3,4\n"),
    ],
    ids=lambda value: next(iter(value)) if isinstance(value, dict) else "",
)
def test_each_limit_names_its_variable(tmp_path, limit, content):
    reason = refusal(read(tmp_path, content, limits=Limits(**limit)))
    assert f"MSDASH_MAX_{next(iter(limit)).upper()}" in reason


def test_the_environment_sets_the_limit_of_a_study(tmp_path, monkeypatch):
    monkeypatch.setenv("MSDASH_MAX_SPECTRA", "2")
    reading = read_paths([put(tmp_path, {f"{n}.csv": text(n) for n in range(3)})])
    assert (sources(reading.spectra), sources(reading.skipped)) == (["0.csv", "1.csv"], ["2.csv"])


def test_progress_rises_to_one_and_can_cancel(tmp_path):
    shares = []
    read_paths([put(tmp_path, FILES)], progress=lambda share, _: shares.append(share))
    assert shares == sorted(shares)
    assert shares[-1] == 1

    def cancel(share, activity):
        raise Cancelled

    with pytest.raises(Cancelled):
        read_paths([tmp_path], progress=cancel)


def test_one_large_file_shows_progress_and_can_be_cancelled(tmp_path):
    put(tmp_path, {"m.csv": "id,1001.5,1500.5,note\n" + f"a,1,2,{'a' * 50_000}\n" * 200})
    shares = []
    reading = read_paths([tmp_path], progress=lambda share, _: shares.append(share))
    assert len(reading.spectra) == 200
    assert shares == sorted(shares)
    assert len(set(shares)) > 8

    def cancel(share, activity):
        if 0.5 < share < 0.9:
            raise Cancelled

    with pytest.raises(Cancelled):
        read_paths([tmp_path], progress=cancel)
