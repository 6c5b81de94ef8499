"""What a newly imported study is called, so that it can be found again in the picker."""

import re
from collections.abc import Collection
from datetime import date
from itertools import count

from msdash.data.samples import subjects_by_class
from msdash.data.sheet import folded
from msdash.data.study import Study
from msdash.data.words import counted, listed
from msdash.readers.discovery.paths import shared_depth, stem, user_folders, without_archive_suffix
from msdash.web.pages.data.edits import LONGEST_NAME
from msdash.web.pages.data.visits import visits_of

# Words that could be said of any study's files.
_BLAND = re.compile(
    r"spectr(a|um)|peak(s|lists?)?|matrix|visits?|samples?|sheet|tables?|lists?|data(set)?|raw"
    r"|files?|folder|archive|export(ed)?|results?|output|intensit(y|ies)|all|new|copy|untitled"
    r"|book|downloads?|maldi|seldi|tof|ms|csv|txt|mzx?ml|\d{1,2}"
)
_MAX_CLASSES = 3


def name_from_files(study: Study) -> str | None:
    """The outermost archive, folder or file that holds it all and whose name says something."""
    sources = {each.source for each in study.spectra} or {each.source for each in study.tables}
    paths = [user_folders(source) for source in sources]
    shared = paths[0][: shared_depth(paths)] if paths else []
    if len(sources) == 1:
        shared.append(sources.pop().rpartition("/")[2])
    names = (stem(without_archive_suffix(name)) for name in shared)
    return next(filter(says_something, names), None)


def name_from_contents(study: Study) -> str:
    """What is compared; where the classes have no telling names, the size and the day."""
    if visits := visits_of(study):
        return f"Visits of {visits.subjects:,} subjects"
    sizes, today = subjects_by_class(study), date.today()
    # A class of one subject, such as a quality control, is not compared.
    compared = [name for name, subjects in sizes.items() if subjects > 1]
    classes = compared if len(compared) > 1 else list(sizes)
    if len(classes) < 2 or all(map(str.isdecimal, classes)):
        size = counted(len(study.spectra), "spectrum", "spectra") if study.spectra else "Table"
        return f"{size}, {today.day} {today:%b}"
    return " vs ".join(classes) if len(classes) <= _MAX_CLASSES else listed(classes, 1)


def unused_name(name: str, taken: Collection[str]) -> str:
    known, name = set(map(folded, taken)), name[: LONGEST_NAME - len(" (999)")]
    names = (name + f" ({number})" * (number > 1) for number in count(1))
    return next(each for each in names if folded(each) not in known)


def says_something(name: str) -> bool:
    return not all(map(_BLAND.fullmatch, re.findall(r"[^\W\d_]+|\d+", name.casefold())))
