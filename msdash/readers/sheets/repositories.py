"""The sample tables of public repositories: SDRF (PRIDE) and ISA-Tab (MetaboLights)."""

import re
from collections.abc import Mapping, Sequence

from msdash.data.sheet import Table, folded
from msdash.readers.vocabulary import role_of, words

_FACTOR = re.compile(r"factor ?value ?\[", re.I)
_ANNOTATED = re.compile(r"(factor ?value|characteristics|parameter value|comment) ?\[", re.I)
# Their "label" is the isotopic one. The others recur in every table, with other meanings.
_BOOKKEEPING = re.compile(
    r"(protocol ref|term source ref|term accession number|unit|label|comment ?\[label\])( \d+)?"
)
_INVESTIGATION = re.compile(r"ontology source reference|term source name|investigation identifier")


def is_investigation(table: Table) -> bool:
    """Whether it is the i_*.txt of ISA-Tab, which describes the study and names no sample."""
    starts = (row[0] for row in (table.header, *table.rows[:10]) if row)
    return any(_INVESTIGATION.fullmatch(folded(cell)) for cell in starts)


def is_isa_study(table: Table) -> bool:
    """Whether it is the s_*.txt of ISA-Tab, which describes samples and names no file."""
    names = set(map(folded, table.header))
    has_files = any(name.endswith("file") for name in names)
    return {"source name", "sample name"} <= names and not has_files


def without_bookkeeping(table: Table) -> Table:
    """A repository's table without its references to protocols and ontologies."""
    names = [folded(name) for name in table.header]
    if not {"protocol ref", "source name", "assay name", "ms assay name"} & set(names):
        return table
    if "protocol ref" not in names and not any(map(_ANNOTATED.match, names)):
        return table
    kept = [at for at, name in enumerate(names) if not _BOOKKEEPING.fullmatch(name)]
    rows = [[row[at] for at in kept] for row in table.rows]
    return table.replace(header=[table.header[at] for at in kept], rows=rows) if kept else table


def declared_roles(columns: Mapping[str, Sequence[str]], limit: int) -> dict[str, str | None]:
    """The roles that these formats fix: a factor is the class, and a source is a subject.

    A "biological replicate" is counted anew in each class, and so is nobody's id.
    """
    if not any(map(_ANNOTATED.match, columns)):
        return {}
    sizes = {name: len(set(map(folded, cells)) - {""}) for name, cells in columns.items()}
    factors = [name for name in columns if _FACTOR.match(name) and 2 <= sizes[name] <= limit]
    factors = [name for name in factors if role_of(name) in ("label", None)]
    roles: dict[str, str | None] = {}
    if factors:
        roles["label"] = min(factors, key=lambda name: role_of(name) is None)
    # Some give the species or the laboratory as the source of every sample.
    fewest = 2 * sizes.get(roles.get("label") or "", 2)
    sources = [name for name in columns if words(name) == "source name"]
    people = [name for name in columns if role_of(name) == "subject" and "rep" not in words(name)]
    if sources:
        roles["subject"] = next((name for name in people + sources if sizes[name] >= fewest), None)
    return roles
