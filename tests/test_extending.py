"""One new file gives a classifier, and one new function a baseline, wherever users meet them."""

import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]

BASELINE = """
@BASELINES.add("floor", "Lowest point", "lowered to their lowest point")
def floor(reference, settings):
    return lambda block: np.zeros_like(block) + block.min(axis=1, keepdims=True)
"""

# The registries are filled on import, so the additions need an interpreter of their own.
TRIAL = """
import importlib.machinery, sys

class Additions(importlib.machinery.PathFinder):
    @classmethod
    def find_spec(cls, name, path=None, target=None):
        spec = super().find_spec(name, path, target)
        if name == "msdash.models.classifiers":
            spec.submodule_search_locations.append("classifiers")
            return spec

sys.meta_path.insert(0, Additions)
from msdash.preprocess import baseline
exec(open("baseline.txt").read(), vars(baseline))

from msdash.analysis.pipeline import Pipeline
from msdash.cli import main
from msdash.data.settings import Settings
from msdash.data.settings_file import SettingsFile
from msdash.report.methods import methods_paragraph
from msdash.simulate.demo import demo_study
from msdash.web.controls import setting_control
from msdash.web.pages.compare.options import plan_sidebar
from msdash.web.view import View
from tests.analysis.learners.test_every_method import METHODS
from tests.preprocess.test_contract import CHOICES

assert "extra-trees" in METHODS and {"baseline": "floor"} in CHOICES
study, settings = demo_study(spectra=12, points=4000), Settings(baseline="floor", folds=2)
print(setting_control("baseline", "snip"), plan_sidebar(View("demo", study, settings, {})))
print(methods_paragraph(Pipeline(study, settings)))
open("settings.json", "w", encoding="utf-8").write(SettingsFile(settings=settings).to_json())
assert main(["demo", "study", "--spectra", "12", "--points", "4000"]) == 0
assert main("compare study --settings settings.json --methods extra-trees --json".split()) == 0
"""


def test_the_manuals_classifier_and_a_new_baseline_need_no_second_file(tmp_path):
    manual = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    example = re.search(r"```python\n(@method.*?)```", manual, re.S)[1]
    (tmp_path / "classifiers").mkdir()
    imports = (
        "from collections.abc import Iterator\n"
        "from msdash.models.method import Model, Training, method\n"
        "from msdash.models.steps import Trees\n"
    )
    (tmp_path / "classifiers" / "extra.py").write_text(imports + example)
    (tmp_path / "baseline.txt").write_text(BASELINE)
    script = f"import sys; sys.path.insert(0, {str(ROOT)!r})\n{TRIAL}"
    done = subprocess.run(
        [sys.executable, "-X", "utf8", "-c", script],
        cwd=tmp_path,
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    for shown in (
        "'Lowest point'",
        "'Extra trees'",
        "lowered to their lowest",
        '"name": "extra-trees"',
    ):
        assert shown in done.stdout
