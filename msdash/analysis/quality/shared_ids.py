"""The warning that one subject's id occurs in two classes, which only the user can explain."""

from collections import defaultdict

from msdash.analysis.pipeline import Pipeline
from msdash.analysis.quality.caution import Caution, Cure
from msdash.data.sheet import JOIN, one_spelling
from msdash.data.words import counted, listed, natural


def subject_in_two_classes(pipeline: Pipeline) -> Caution | None:
    sheet = pipeline.study.sheet
    roles = sheet.roles
    # To call the subjects pairs is to say that each is one individual.
    if roles.subject in (None, sheet.same_individuals, roles.pair):
        return None
    subjects, labels = one_spelling(sheet.cells(roles.subject)), sheet.labels()
    classes_of = defaultdict(set)
    for row in pipeline.samples.rows.tolist():
        classes_of[subjects[row]].add(labels[row])
    shared = sorted(
        (name for name, own in classes_of.items() if name and len(own) > 1), key=natural
    )
    if not shared:
        return None
    joined = f"{roles.label}{JOIN}{roles.subject}"
    return Caution(
        "subject-in-two-classes",
        "One id in two classes",
        f"{counted(len(shared), 'id')} of the column “{roles.subject}” "
        f"{'occurs' if len(shared) == 1 else 'occur'} in more than one class, "
        "and each counts as one individual.",
        "That is right for one patient before and after. If each class merely counts from 1, "
        "it pairs strangers and undercounts the subjects.",
        f"Say which it is: the same individual (--same-individuals), or different ones "
        f"(“{joined}” as the subject column).",
        f"“{shared[0]}” is in {listed(sorted(classes_of[shared[0]]), 4)}.",
        cure=Cure("Different individuals", {}, {"subject": joined}),
        other_cure=Cure("The same individual", {}, {"same_individuals": True}),
    )
