"""The ids of the Markers page."""

FINDING, COUNTING = "markers-finding", "markers-counting"

TABLE, VOLCANO, FDR = "marker-table", "marker-volcano", "marker-fdr"
CHOSEN_ROW, DRAWN = "marker-chosen-row", "markers-drawn"
SAVE, DOWNLOAD = "marker-save", "marker-download"

PEAK_TITLE, PEAK_FACTS, PEAK_DRAWN = "marker-title", "marker-facts", "marker-drawn"
HEIGHTS, QUARTILES, SPECTRA = "marker-heights", "marker-quartiles", "marker-spectra"
BY_COLUMN, COLUMN_TEST = "marker-by-column", "marker-column-test"

PUBLISHED_TABLE, PUBLISHED_ANSWER = "published-table", "published-answer"

DROP, UPLOAD = "mass-list-drop", "mass-list-upload"
PASTED, USE_PASTED, REMOVE = "mass-list-pasted", "mass-list-use", "mass-list-remove"
READING, READING_POLL, READING_JOB = "mass-list-status", "mass-list-poll", "mass-list-job"
LIST, LIST_CHANGED = "mass-list", "mass-list-changed"
MATCH_TABLE, MATCH_ANSWER = "match-table", "match-answer"

SPIKE, SPIKING_STATUS, SPIKING_RESULT = "spiking-run", "spiking-status", "spiking-result"
SPIKING_POLL, SPIKING_JOB = "spiking-poll", "spiking-job"
SPIKING_CURVE = "spiking-curve"
