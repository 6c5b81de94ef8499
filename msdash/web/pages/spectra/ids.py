"""The ids on the Spectra page."""

from msdash.figures.spectra import MEASURES

STAGES, MEANS, GEL, PCA = "spectra-stages", "spectra-means", "spectra-gel", "spectra-pca"
TREE, TREE_KEY, TREE_NOTE = "spectra-tree", "spectra-tree-key", "spectra-tree-note"
QUALITY = {name: f"spectra-{name}" for name in MEASURES}
QUICK_MEASURES = tuple(name for name in MEASURES if name != "shift")
SUMMARY, ABOUT, ACTION, LEGEND = "spectra-summary", "spectra-about", "spectra-action", "spectra-key"
OUTLIERS, EXCLUDED, NOTE = "spectra-outliers", "spectra-excluded", "spectra-note"
BEFORE_AND_AFTER, BATCH_NOTE = ("spectra-uncorrected", "spectra-corrected"), "spectra-batch-note"
EDIT = "spectra-edit"

TEXTS = SUMMARY, ABOUT, LEGEND, ACTION, OUTLIERS
# By tab: its figures, then its texts. Only the open tab is built, so only it follows a slider.
TAB_PARTS = {
    "spectra": ((STAGES, MEANS, GEL), ()),
    "quality": (tuple(QUALITY[name] for name in QUICK_MEASURES), (NOTE,)),
    # Also on Quality. Every spectrum is searched for it, which the others need not wait for.
    "shift": ((QUALITY["shift"],), ()),
    "clusters": ((TREE, PCA), (TREE_KEY, TREE_NOTE)),
    "batches": (BEFORE_AND_AFTER, (BATCH_NOTE,)),
}
DRAWN = {name: f"spectra-drawn-{name}" for name in ("texts", *TAB_PARTS)}


def parts_of(tab: str) -> tuple[str, ...]:
    """The keys of `TAB_PARTS` that a tab shows."""
    return (tab, "shift") if tab == "quality" else (tab,)
