"""Recognising column headings: roles, m/z, intensities and statistics."""

import re
from functools import lru_cache

# For each role, the surest words first.
_ROLE_WORDS = {
    "label": (
        "class|label|diagnos(is|e|tic|i)|diagn[oó]stico|klasse|classe|clase",
        "group|condition|disease|status|phenotype|outcome|gruppe|groupe|grupo|dx|case ?control",
        "type|category|state|treatment|response|target|species|genotype|cohort|(hist|path)ology",
    ),
    "sample": ("sample|specimen|probe|muestra|[eé]chantillon", "isolate|aliquot|tube|vial"),
    "subject": (
        "subject|patient|donor|participant|individual|person|paciente|proband|subj|pid|pat",
        "animal|mouse|rat|volunteer|case ?(id|no|nr|number)|mrn|(bio|biological) ?rep(licate)?",
    ),
    "batch": (
        "batch|series|lot",
        "plate|chip|run|site|cent(er|re)|lab|instrument|operator",
        "acquired|(acquisition|run|measurement) (date|day)|date",
    ),
    "pair": ("(matched |matching |twin )?pair(ing)?|match(ed|ing) (set|group)|match ?(id|no|set)",),
    "time": (
        "time|time ?point",
        "(years?|months?|weeks?|days?|hours?|time) (from|to|since|before|after|until) .*",
        "visit|years?|months?|weeks?|days?|hours?|visit date",
    ),
}
_QUALIFIER = r"(?: ?(?:id|name|no|nr|number|code|label|group|status|state|type|class))?"
_OF_WHAT = r"(?:(?:sample|patient|subject|study|clinical|tumou?r|cancer|tissue|true|final) ?)?"
_ROLES = [
    (role, rank, re.compile(f"{_OF_WHAT * (role == 'label')}(?:{words}){_QUALIFIER}"))
    for role, ranks in _ROLE_WORDS.items()
    for rank, words in enumerate(ranks)
]
_SPECTRUM = re.compile(
    r"((raw|data|spectrum|spectra) ?)?(file|path|folder|spectrum|spectra|source|datei|fichier)"
    r"s?( ?(name|path|id|tag|no))?( ?\d+)?|name|id|identifier|code|scan|spot|position|well"
    r"|(raw|derived) spectral data file|(ms )?assay name"
)
_CLASS_WORD = re.compile(
    r"(?<![a-z])(controls?|ctrl|healthy|normal|cases?|cancer|tumou?r|diseased?|benign|malignant"
    r"|(un)?treated|resistant|susceptible|positive|negative|wt|ko)(?![a-z])"
)
# The sample tables of PRIDE (SDRF) and MetaboLights (ISA-Tab) put the name in the brackets.
_ANNOTATION = re.compile(r"(?:characteristics|comment|(?:factor|parameter) ?value) ?\[(.*)\]", re.I)


@lru_cache(maxsize=4096)
def words(name: str) -> str:
    """A column's name in lower-case words, without punctuation or a unit in brackets."""
    text = _ANNOTATION.sub(r"\1", name[:100].strip())
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).casefold()
    text = re.sub(r"(?<=.)[(\[].*?[)\]]|[\W_]", " ", text)
    return " ".join(text.split())


def ranked_role(name: str) -> tuple[str, int] | None:
    """The role that a column's name suggests, and the rank of that match: 0 is the best."""
    text = words(name)
    return next(((role, rank) for role, rank, rule in _ROLES if rule.fullmatch(text)), None)


def role_of(name: str) -> str | None:
    ranked = ranked_role(name)
    return ranked[0] if ranked else None


def has_class_word(name: str) -> bool:
    return bool(_CLASS_WORD.search(name.casefold()))


def unnumbered(name: str) -> str:
    """The name without its trailing number or letter: "rep" of "rep 1", "spot" of "spot A"."""
    return re.sub(r"[\W_]*(\d+|\b[a-z])$", "", " ".join(name.split()).casefold())


def names_file(name: str) -> bool:
    return bool(_SPECTRUM.fullmatch(words(name)))


def names_spectra(name: str) -> bool:
    """Whether a column of this name would say which spectrum a row is about."""
    return names_file(name) or role_of(name) in ("sample", "subject")


_MASS = re.compile(
    r"((peak|centroid|observed|obs|measured|substance|average|avg|mean|apex|row) ?)?"
    r"(m ?z|m ?over ?z|m [eq]|mass(es|e|a)?( to charge)?( ratio)?|mw|k?da|daltons?"
    r"|masa|massen|масса|质荷比|质量|質量|질량)"
    r"( ?(values?|k?da|th|u|amu|med|array))?"
)
_AREA = "area|área|aire|fläche|площадь|峰?面积|面積"
_RESOLUTION = "res|r[eé]sol(ution)?|auflösung|resolución|risoluzione|разрешение|分辨率|分解能"
# The best measure of a peak's height first.
_HEIGHTS = [
    re.compile(rule)
    for rule in (
        r"((abs|absolute|peak|raw) ?)?(int|intens|intensit(y|ies|[aä]t|é|e)|intensidad|height"
        r"|intensit(à|eit|et|eetti)|intensidade|intensywność|intenzita|höhe|hauteur|altura|altezza"
        r"|интенсивность|强度|強度|강도|峰高"
        r"|abundance|counts?|signal|absi|apex|amplitude)( ?(values?|a ?u|mv|cps|array))?|raw",
        r"(rel|relative|norm|normali[sz]ed)( ?(int|intens|intensity|abundance|height))?",
        r"value|r int|a i",
        rf"(peak |mz )?({_AREA})",
    )
]
_ATTRIBUTE = re.compile(
    rf"s ?n ?r?|s2n|signal (to )?noise( ratio)?|{_RESOLUTION}|fwhm|(peak |mz )?width|charge"
    r"|ladung|carga|carica|заряд|电荷|信噪比|signal (rausch( verhältnis)?|bruit)|breite|largeur"
    r"|noise|quality( fac(tor)?)?|chi ?2|bk peak|baseline|base|smoothed|time|tof"
    r"|rt( ?(min|max|med))?|mz ?(min|max)|(lower|upper) bound|index|no"
    r"|peak( no| number| id)?|unnamed 0|flags?|z|n ?peaks|row (id|retention time)"
)
_OF_A_PEAK = re.compile(rf"{_RESOLUTION}|fwhm|peak width|quality fac(tor)?|(peak )?({_AREA})")
_STATISTIC = re.compile(
    r"(adj(usted)? )?[pq] ?(val(ue)?|adj)|fdr|auc|(log ?2? ?)?(fc|fold change)"
    r"|t (test|stat(istic)?)|ptta|pwkw|pad|dave|ave\d|std ?dev\d"
)
_SUMMARY = re.compile(
    r"(grand )?total|sum|sd|cv|st(d ?|andard )?dev(iation)?|(mean|average|median)( .*)?"
)
_MASS_WORD = re.compile(r"(?<![a-z])(m[/._ ]?z|mass)(?![a-z])", re.I)
_NOT_MASS = re.compile(r"time|tof|time of flight|rt|retention time|wavelength|wavenumber|channel")


def names_mass(name: str) -> bool:
    return bool(_MASS.fullmatch(words(name)))


def mentions_mass(name: str) -> bool:
    """Whether the column is one spectrum's m/z among several: `a_mz`, `mz2`, `m/z.1`."""
    return bool(_MASS_WORD.search(name)) and not names_attribute(name) and height_rank(name) is None


def without_mass_word(name: str) -> str:
    """The heading without "m/z" or "mass"; blank if only a number is left."""
    rest = _MASS_WORD.sub("", name).strip(" _.-:()[]")
    return "" if rest != name and (rest.isdecimal() or names_mass(name)) else rest


def height_rank(name: str) -> int | None:
    """How good a measure of intensity a column of this name is: 0 is best."""
    text = words(name)
    rank = next((rank for rank, rule in enumerate(_HEIGHTS) if rule.fullmatch(text)), None)
    return 1 if rank == 0 and "%" in name else rank


def names_attribute(name: str) -> bool:
    """Whether the column says something else about a peak than its m/z and height."""
    return bool(_ATTRIBUTE.fullmatch(words(name)))


def describes_peak(name: str) -> bool:
    """Whether the column holds what only a picked peak has, and no point of a profile."""
    return bool(_OF_A_PEAK.fullmatch(words(name)))


def names_summary(name: str) -> bool:
    """Whether a row or column of this name is a spreadsheet's sum of the others."""
    return bool(_SUMMARY.fullmatch(words(name))) or names_statistic(name)


def names_statistic(name: str) -> bool:
    """Whether the column holds the result of a test, as in a list of markers."""
    return bool(_STATISTIC.fullmatch(words(name)))


def names_remark(name: str) -> bool:
    return words(name).removesuffix("s") in ("note", "comment", "remark", "annotation", "identity")


def names_other_axis(name: str) -> bool:
    return bool(_NOT_MASS.fullmatch(words(name)))


def names_sheet_column(name: str) -> bool:
    return names_file(name) or role_of(name) is not None
