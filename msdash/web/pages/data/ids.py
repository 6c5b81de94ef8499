"""The ids of the Data page. assets/data.js knows some of them too."""

ZONE, UPLOADED = "upload", "data-uploaded"
JOB, POLL, STATUS, ADD_DEMO = "data-job", "data-poll", "data-status", "data-add-demo"
OUTCOME = "data-outcome"
"""`{"query": ...}` draws the page afresh for that address; `{}` only ends an import.
With `"new": True` it is the page of a new study."""
SAVED = "data-saved"
"""Changes whenever edits of the sheet have been stored."""

NAME, DELETE, SEEN = "data-name", "data-delete", "data-seen"
RESTORE, ERASE = "data-restore", "data-erase"
HEADLINE, COUNTS, CHECKS = "data-headline", "data-counts", "data-checks"
MERGED, MERGED_NAME, MERGE, UNMERGE = (
    "data-merged",
    "data-merged-name",
    "data-merge",
    "data-unmerge",
)
REAL_CLASSES, REAL_CLASSES_BOX = "data-real-classes", "data-real-classes-box"
NAMES, NAMES_TITLE, NAMES_CONTENT = "data-names", "data-names-title", "data-names-content"
NAMES_COUNTS, USE_NAMES, BY_SPOT = "data-names-counts", "data-use-names", "data-by-spot"
PATTERN, USE_PATTERN, PENDING = "data-pattern", "data-use-pattern", "data-pending"
GRID, SEARCH, SHOWN, UNDO = "data-sheet", "data-search", "data-shown", "data-undo"
ALL_COLUMNS = "data-all-columns"
FILL_COLUMN, FILL_VALUE = "data-fill-column", "data-fill-value"
NEW_COLUMN, ADD_COLUMN = "data-new-column", "data-add-column"
CHOSEN, PREVIEW, PREVIEW_TITLE = "data-chosen", "data-preview", "data-preview-title"
PREVIEW_ABOUT, WINDOW = "data-preview-about", "data-preview-window"

ROLE, REMOVE_TABLE = "data-role", "data-remove-table"
PIECE, PIECE_NAME, PIECE_LABEL = "data-piece", "data-piece-name", "data-piece-label"
QUESTION, QUESTION_TEXT, ANSWER = "data-question", "data-question-text", "data-answer"
"""The keys of ids that are dicts."""

NEW, IMPORTING = "new", "importing"
"""Options in the address."""
