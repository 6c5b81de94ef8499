"""The page's elements, and its options in the address."""

NEW_SPECTRA, THRESHOLD = "new_spectra", "undecided_under"

ZONE, UPLOADED, SIMULATE = "predict-upload", "predict-uploaded", "predict-simulate"
IMPORT, IMPORT_POLL = "predict-import", "predict-import-poll"
IMPORT_STATUS = "predict-import-status"
SOURCE, PICKER = "predict-source", "predict-picker"
REMOVE, REMOVE_CONFIRMED = "predict-remove", "predict-remove-confirmed"
COLUMNS = {role: f"predict-{role}-column" for role in ("label", "sample", "subject")}

BODY, STATUS, POLL, SHOWN = "predict-body", "predict-status", "predict-poll", "predict-shown"
FINDING, MODEL, CAUTIONS = "predict-finding", "predict-model", "predict-cautions"
CLASSIFIER = "predict-classifier"
SAMPLES, CALLS = "predict-samples", "predict-calls"
CHOSEN, CHOSEN_TEXT = "predict-chosen", "predict-chosen-text"
CONTRIBUTIONS, CONTRIBUTIONS_BOX, SPECTRUM = (
    "predict-contributions",
    "predict-contributions-box",
    "predict-spectrum",
)
COHORT, COHORT_NOTES, MEASURES = "predict-cohort", "predict-cohort-notes", "predict-measures"

SAVE_MODEL, SAVE_CSV, SAVE_EXCEL = "predict-save-model", "predict-save-csv", "predict-save-excel"
SAVE_STATUS, SAVE_POLL, SAVE_JOB = "predict-save-status", "predict-save-poll", "predict-save-job"
MODEL_FILE, TABLE_FILE = "predict-model-file", "predict-table-file"
