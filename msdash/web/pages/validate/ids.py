"""The Validate page's ids."""

READY = "validate-ready"
"""assets/nested_error.js writes `query` and a `turn` here when the nested error for it is known."""
DRAWN = "validate-drawn"
"""The turn that the results belong to; until it is the newest, they are faded."""

METHOD, MEASURES, PREVALENCE = "validate-method", "validate-measures", "ppv_prevalence"
FIGURES = ("validate-confusion", "validate-roc", "validate-probabilities")
CALIBRATION, ASSUMPTION = "validate-calibration", "validate-assumption"
SAMPLES, TRIED = "validate-samples", "validate-tried"
SUBJECTS, SUBJECTS_SAID = "validate-subjects", "validate-subjects-said"
IMPORTANCE = "validate-importance"

QUESTION, ABOUT, SLIDERS = "validate-question", "classifier-about", "validate-sliders"
PEAK_CHOICE, FILL_CHOICE = "classifier-peaks", "classifier-fill"

MAP, SEARCH, SEARCH_STATUS = "search-map", "search-start", "search-status"
SEARCH_POLL, SEARCH_JOB, SEARCHED = "search-poll", "search-job", "search-done"

SHUFFLES, PERMUTE, PERMUTATION = "permutation-count", "permutation-start", "permutation-figure"
PERMUTATION_STATUS = "permutation-status"
PERMUTATION_POLL, PERMUTATION_JOB = "permutation-poll", "permutation-job"

TEST_SET, TEST_SET_STATUS, TO_LOCK = "test-set", "test-set-status", "test-set-choice"
TEST_SET_STATE, OPENING = "test-set-state", "test-set-opening"
OPENING_POLL, OPENING_JOB = "test-set-poll", "test-set-job"
LOCK, OPEN, UNLOCK = "test-set-lock", "test-set-open", "test-set-unlock"
OPEN_CONFIRMED, UNLOCK_CONFIRMED = "test-set-open-confirmed", "test-set-unlock-confirmed"
EVALUATED = "evaluated"
"""The key in the id of an evaluation's measures; its value is the evaluation's time."""
