import gzip
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from msdash.data.errors import InputError
from msdash.markers.masses import MassList, Search, look_up, sequence_masses
from msdash.readers.masses.mass_lists import read_mass_file, read_mass_text
from msdash.readers.masses.typed_masses import read_masses
from msdash.report.spreadsheets import excel_bytes
from msdash.workspace.mass_list import save_mass_list, stored_mass_list

PEPTIDE = "SLAELGGHLDQQVEEFR"
UBIQUITIN = "MQIFVKTLTGKTITLEVEPSDTIENVKAKIQDKEGIPPDQQRLIFAGKQLEDGRTLSDYNIQKESTLHLVLRLRGG"
FASTA = f"; two\n>apo <b>é\n{PEPTIDE.lower()}*\n\n>ubiquitin\n{UBIQUITIN[:60]}\n{UBIQUITIN[60:]}\n"
PROTON = 1.007276


@pytest.mark.parametrize(
    ("sequence", "monoisotopic", "average"),
    [
        (PEPTIDE, 1927.951, None),
        # Common calibrants, which between them have all twenty residues.
        ("DRVYIHPF", 1046.542, 1047.19),
        ("RPVKVYPNGAEDESAEAFPLEF", 2465.199, 2466.68),
        ("SYSMEHFRWGKPVGKKR", 2093.087, 2094.43),
        ("AGCKNFFWKTFTSC", 1637.724 + 2.016, None),  # Somatostatin, its disulphide bond opened.
        (UBIQUITIN, None, 8565.76),
    ],
)
def test_masses_of_known_ions(sequence, monoisotopic, average):
    mono, mean = sequence_masses(["G", sequence, "W"])[1] + PROTON
    assert monoisotopic is None or mono == pytest.approx(monoisotopic, abs=0.0011)
    assert average is None or mean == pytest.approx(average, abs=0.02)


def test_charge_kind_and_tolerance_decide_a_match():
    known = read_mass_text(FASTA)

    def matched(mz, **search):
        return [(m.name, m.charge) for m in look_up([mz], known, Search(**search), 5)[0].nearest]

    exact = {"monoisotopic": True, "tolerance": 2, "unit": "ppm"}
    assert matched(1927.951, **exact) == [("apo <b>é", 1)]
    assert matched(964.479, **exact) == [("apo <b>é", 2)]
    assert matched(964.479, **exact, charges=(1,)) == matched(1927.96, **exact) == []
    assert matched(1927.951, tolerance=0.5, unit="Da") == []
    assert matched(4283.4 * 1.0009) == [("ubiquitin", 2)]
    assert matched(4283.4 * 1.0011) == []


def test_chance_matches_are_what_an_unrelated_list_gives():
    masses = np.random.default_rng(0).uniform(1000, 30_000, 100_000)
    known = MassList("", ["x"] * masses.size, masses, masses)
    leads = look_up(np.linspace(3000, 9000, 100), known, Search(), limit=3)
    assert_allclose(sum(e.by_chance for e in leads), sum(e.count for e in leads), rtol=0.03)
    ions = np.append(masses, masses / 2) + PROTON
    nearest = ions[np.argsort(np.abs(ions - 3000))[:3]]
    assert_allclose([match.mz for match in leads[0].nearest], nearest)


@pytest.mark.parametrize(
    "data",
    [
        FASTA.encode("utf-8-sig"),
        FASTA.replace("\n", "\r\n").encode("utf-16"),
        FASTA.replace("\n", "\r").encode("cp1252"),
        gzip.compress(FASTA.encode()),
        f"Entry\tLength\tSequence\napo <b>é\t17\t{PEPTIDE}\nubiquitin\t76\t{UBIQUITIN}".encode(),
        "Masses of 1 May\n\nProtein;MW (kDa)\napo <b>é;1,92806\nubiquitin;8,56475\n".encode(
            "cp1252"
        ),
        'name,[M+H]+\napo <b>é,"1,929.07"\nubiquitin,"8,565.76"\nTotal,10494'.encode(),
        "apo <b>é\t1928.06\nubiquitin\t8564.75".encode(),
        excel_bytes(
            {
                "Notes": (["About"], [["Made in May"]]),
                "List": (
                    ["Name", "Monoisotopic mass", "Average mass"],
                    [["apo <b>é", 1926.94, 1928.06], ["ubiquitin", 8559.62, 8564.75]],
                ),
            }
        ),
    ],
    ids=["bom", "utf16", "mac", "gzip", "sequences", "kda", "ions", "no header", "excel"],
)
def test_one_list_in_many_forms(tmp_path, data):
    (tmp_path / "list").write_bytes(data)
    known = read_mass_file(tmp_path / "list")
    assert known.names == ["apo <b>é", "ubiquitin"]
    assert_allclose(known.average, [1928.06, 8564.75], atol=0.02)


def test_bare_sequences_and_entries_without_a_mass():
    known = read_mass_text(f"{PEPTIDE}\nPEPXIDE\n")
    assert known.names == [PEPTIDE]
    assert "1 entry was left out, starting with “PEPXIDE”" in known.notes[-1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no entries"),
        (">gene\n" + "ATGC" * 30, "DNA or RNA"),
        (">one\n>two\nAXA", "Every entry has no mass"),
        ("name,mass\na,1000\nb,heavy\n", "Line 3 has 'heavy'"),
        ("name,length,score\na,17,3\nb,76,4\n", "No column"),
        ("\0\1\2\3" * 50, "neither text nor a workbook"),
    ],
)
def test_refusals_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read_mass_text(text)


@given(st.lists(st.sampled_from([*'>\n\n,;\t" X1.é*#', "mass", "PEP", "12.5", "sequence", "-3"])))
def test_any_text_is_read_or_refused_for_a_reason(pieces):
    try:
        known = read_mass_text("".join(pieces))
    except InputError as error:
        assert "damaged" not in str(error)
    else:
        assert len(known.names) == known.average.size > 0
        assert (known.monoisotopic > 0).all()


def test_a_stored_list_comes_back_and_a_damaged_one_is_named(tmp_path):
    assert stored_mass_list(tmp_path) is None
    known = read_mass_text(FASTA)
    save_mass_list(tmp_path, known)
    again = stored_mass_list(tmp_path)
    assert (again.names, again.monoisotopic.tolist()) == (known.names, known.monoisotopic.tolist())
    [path] = tmp_path.iterdir()
    path.write_bytes(path.read_bytes()[:100])
    with pytest.raises(InputError, match="damaged"):
        stored_mass_list(tmp_path)


@pytest.mark.parametrize(
    ("text", "masses", "passed_over"),
    [
        ("534, 989, 2111, 2251 and 2465.", (534, 989, 2111, 2251, 2465), ()),
        ("4.4k, 15.9 kDa; m/z=7,809 Da", (4400, 15900, 7809), ()),
        ("2995,1\n1053,8\t12\u202f828", (2995.1, 1053.8, 12828), ()),
        ("[1234.5,2000.1,1234.5]", (1234.5, 2000.1), ()),
        ("CA125 (28,078.5) [M+2H]2+ -5 0", (28078.5,), ("CA125", "-5", "0")),
    ],
)
def test_masses_as_papers_print_them(text, masses, passed_over):
    typed = read_masses(text)
    assert (typed.masses, typed.passed_over) == (masses, passed_over)


def test_an_ambiguous_comma_is_not_guessed():
    with pytest.raises(InputError, match="1927,951 could be one mass or two"):
        read_masses("1927,951")


def test_a_stored_list_of_format_version_1_opens():
    known = stored_mass_list(Path(__file__).parents[1] / "data" / "stored" / "mass-list-v1")
    assert (known.source, list(known.names)) == ("peptides.csv", ["one", "two"])
    assert known.monoisotopic.tolist() == [1926.944, 999.5]
