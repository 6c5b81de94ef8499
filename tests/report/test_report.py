"""The report and the exported files."""

import base64
import csv
import io
import json
import re
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

import msdash
from msdash.analysis.pipeline import Pipeline
from msdash.analysis.variants import REGISTRIES
from msdash.cli import main
from msdash.data.presets import PRESETS
from msdash.data.settings import Settings
from msdash.data.settings_file import SettingsFile
from msdash.data.study import Holdout
from msdash.figures.theme import packed
from msdash.report.contents import Contents, analysis_contents
from msdash.report.files import export_files
from msdash.report.methods import methods_paragraph
from msdash.report.references import references
from msdash.report.section import Section
from msdash.report.table import ResultTable, TableColumn
from tests.browsing import plotted, settle, visit
from tests.encoded import readable
from tests.report.test_wording import APP

NAMES = ("<a href=x>y</a>", "=SUM(A1)", "../x", "Müller 患者", "</script><script>alert(1)</script>")


@pytest.fixture(scope="module")
def awkward(small_study):
    """Its study, classes and first samples have names that a careless program would act on."""
    spectra = [
        replace(each, name=name) for each, name in zip(small_study.spectra, NAMES, strict=False)
    ]
    merged = {"control": "<b>well</b>", "cancer": "=ill</script>"}
    return small_study.replace(
        name="../<i>Études</i>",
        spectra=(*spectra, *small_study.spectra[len(NAMES) :]),
        sheet=small_study.sheet.replace(merged=merged),
    )


@pytest.fixture(scope="module")
def contents(awkward):
    return analysis_contents(Pipeline(awkward, Settings(delta=0.2)))


def rows_of(content):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))


def top_of(pipeline):
    return " ".join(Contents("", True, pipeline, []).first_page.results)


def test_names_stay_text_in_the_tables(contents):
    files = export_files(contents)
    in_csv = [row[0] for row in rows_of(files["peak-matrix.csv"]())[1:6]]
    assert in_csv == [NAMES[0], "'=SUM(A1)", *NAMES[2:]]
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(files["tables.xlsx"]()))
    assert (
        tuple(row[0] for row in workbook.get_sheet_by_name("peak-matrix").to_python()[1:6]) == NAMES
    )


def test_no_anonymous_file_names_a_sample(contents):
    def naming(exported):
        files = {name: make() for name, make in export_files(exported).items()}
        workbook = zipfile.ZipFile(io.BytesIO(files["tables.xlsx"]))
        files["tables.xlsx"] = workbook.read("xl/sharedStrings.xml")
        return {name for name, file in files.items() if re.search("sim0|患者", readable(file))}

    assert naming(contents) >= {"report.html", "tables.xlsx", "peak-matrix.csv"}
    assert naming(contents.without_names()) == set()


def test_a_search_of_the_report_reads_its_figures_text_and_not_their_numbers(contents):
    numbers = packed(np.frombuffer(base64.b64decode("sim0"), "u1"), "u1")
    figure = {"data": [{"x": numbers, "text": ["<b>Zoë</b>"]}], "layout": {}}
    section = Section("S", figures=[replace(contents.figures[0], figure=figure)])
    report = export_files(Contents("study", False, None, [section]))["report.html"]()
    assert b"sim0" in report
    for text in readable(report), readable(section):
        assert "<b>Zoë</b>" in text and "sim0" not in text


def test_the_methods_say_what_the_settings_were(small_study):
    settings = Settings(baseline="tophat", snr=4.5, peak_width=0.003, span=0, folds=5, delta=0.12)
    text = methods_paragraph(Pipeline(small_study, settings))
    for said in (
        "40 simulated spectra",
        "top-hat",
        "noise 4.5",
        "0.3% of m/z",
        "Δ = 0.12",
        "had 5",
    ):
        assert said in text
    assert "smoothed" not in text
    assert "SNIP" not in text
    cited = [entry.split()[0] for entry in references([text])]
    assert cited == ["Benjamini", "Dieterle", "Platt", "Smyth", "Tibshirani"]
    texts = {methods_paragraph(Pipeline(small_study, Settings(preset=name))) for name in PRESETS}
    assert len(texts) == len(PRESETS)


def test_the_methods_count_only_the_compared_classes_as_locked(small_study):
    sheet = small_study.sheet
    labels = ("other", "other", *sheet.labels()[2:])
    study = small_study.replace(
        sheet=sheet.replace(columns={**sheet.columns, sheet.roles.label: labels}),
        holdout=Holdout(rows={0, 1, 2, 38, 39}, description="five"),
    )
    text = methods_paragraph(Pipeline(study, Settings(classes=("control", "cancer"))))
    assert "35 simulated spectra" in text
    assert "3 spectra locked away as a test set and 2 spectra in classes not compared" in text


def test_the_nested_error_does_not_vouch_for_a_model_without_peaks(small_study):
    tuned = Pipeline(small_study, Settings())
    assert "do worse" not in top_of(tuned)
    assert "do worse" in top_of(tuned.replace(delta=0.5))


def test_the_top_of_the_report_tells_of_very_unequal_classes(small_study):
    sheet = small_study.sheet
    controls = [row for row, label in enumerate(sheet.labels()) if label == "control"]
    study = small_study.replace(sheet=sheet.replace(excluded=set(controls[4:])))
    assert "very unequal" in top_of(Pipeline(study, Settings()))


def test_every_source_that_a_step_cites_has_a_reference():
    phrases = [variant.phrase for registry in REGISTRIES.values() for variant in registry]
    cited = {each for phrase in phrases for each in re.findall(r"\((\D+ \d{4})\)", phrase)}
    assert len(cited) > 4
    assert [each for each in cited if not references([each])] == []


def test_the_report_shows_percentages_and_the_files_keep_fractions(contents):
    table = next(each for each in contents.tables if each.name == "markers")
    header, first, *_ = rows_of(export_files(contents)["markers.csv"]())
    share = float(first[header.index("Found in")])
    assert 0 < share <= 1
    (column,) = (each for each in table.shown if each.title == "Found in")
    assert column.texts[0] == f"{round(100 * share)}%"


def test_names_are_left_out_of_a_section_s_parts_too():
    names = TableColumn("Sample", ["Smith"], identifying=True)

    def section(*parts):
        table = ResultTable("t", "T", [names, TableColumn("Value", [1])], summary=[names])
        return Section("S", tables=[table], parts=parts)

    nameless = Contents("study", False, None, [section(section())]).without_names()
    assert [table.rows for table in nameless.tables] == [[["S1", 1]], [["S1", 1]]]
    assert [table.shown[0].texts for table in nameless.tables] == [["S1"], ["S1"]]


def test_the_written_settings_repeat_the_analysis(tmp_path, capsys):
    study, out = str(tmp_path / "study"), tmp_path / "out"
    main(["demo", study, "--spectra", "20", "--points", "8000"])
    capsys.readouterr()
    flags = ["--preset=ppc", "--peak-width=0.004", "--seed=5", "--classes=cancer,control"]
    assert main(["analyze", study, *flags, "--out", str(out), "--json"]) == 0
    first = json.loads(capsys.readouterr().out)
    written = {path.name for path in out.iterdir()}
    assert written >= {"report.html", "model.json", "markers.csv", "cv-curve.csv", "tables.xlsx"}
    header, *markers = rows_of((out / "markers.csv").read_bytes())
    masses = [float(row[header.index("m/z")]) for row in markers]
    assert masses == [peak["mz"] for peak in first["peaks"]]
    assert main(["analyze", study, "--settings", str(out / "settings.json"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == first


def test_the_settings_carry_what_was_excluded_locked_and_tried(small_study):
    tuned = small_study.replace(
        sheet=small_study.sheet.replace(excluded={3}),
        holdout=Holdout(rows={0, 1, 38, 39}, description="four"),
    ).after_trying(Settings(peak_width=0.002))
    text = SettingsFile.of(tuned, Settings()).to_json()
    again = SettingsFile.parse(text.encode(), "settings.json").applied_to(small_study)
    assert msdash.analyze(again).to_dict() == msdash.analyze(tuned, Settings()).to_dict()
    assert sum(msdash.analyze(again).classes.values()) == 35


@pytest.mark.browser
def test_the_report_opens_offline_and_its_slider_works(contents, page, tmp_path):
    path = tmp_path / "report.html"
    path.write_bytes(export_files(contents)["report.html"]())
    page.context.set_offline(True)
    page.goto(path.as_uri())
    expect(page.locator("h1")).to_have_text("../<i>Études</i>")
    expect(page.locator(".finding")).to_contain_text("=ill</script> and <b>well</b>")
    expect(page.locator("#ppc-histograms .legend")).to_contain_text("<b>well</b>")
    expect(page.locator(".js-plotly-plot")).to_have_count(len(contents.figures) + 2)
    assert page.locator("a[href=x], main b, main i, [data-title*=Share]").count() == 0
    expect(page.get_by_role("columnheader", name="Fold change").first).to_be_visible()
    assert page.inner_text("main").count("not for diagnosis") == 1

    with page.expect_download() as arrival:
        page.locator("figure[data-name=cv-curve]").get_by_role("button", name="PNG").click()
    assert Image.open(arrival.value.path()).info["dpi"] == pytest.approx((600, 600), abs=0.01)

    page.locator("#shrinkage").fill("30")
    expect(page.locator("#reading")).to_contain_text("Δ = 0.3.")
    rows = page.locator("#heatmap").evaluate("plot => plot.data[0].y.length")
    assert rows == (contents.pipeline.fit.model.splits.score > 0.6 + 1e-9).sum()
    assert page.locator("#cv-curve").evaluate("plot => plot.layout.shapes[0].x0") == 0.3
    assert not APP.search(page.inner_text("main"))


@pytest.mark.browser
def test_the_first_page_prints_as_one_however_long_it_is(contents, page, tmp_path):
    first, short = contents.first_page, replace(contents, sections=[])
    many = [(f"Caveat {n}", "It takes several lines. " * 15, n < 3) for n in range(12)]
    vars(short)["first_page"] = replace(first, caveats=many)
    (path := tmp_path / "report.html").write_bytes(export_files(short)["report.html"]())
    page.goto(path.as_uri())
    for paper in "A4", "Letter":
        one, two, *_ = PdfReader(io.BytesIO(page.pdf(format=paper))).pages
        assert "Caveat 11" in one.extract_text() and "Checks" not in one.extract_text()
        assert "Checks" in two.extract_text().splitlines()[:2]


@pytest.mark.browser
def test_the_export_page(dashboard, page, awkward, small_study):
    def download(control):
        with page.expect_download() as arrival:
            control.click()
        return arrival.value

    study_id = dashboard.workspace.create(awkward)
    visit(page, dashboard.address("export", study=study_id, peak_width=0.004))
    expect(page.locator(".methods")).to_contain_text("0.4% of m/z")
    assert plotted(page, "export-figure", "plot.data.length") > 2
    page.get_by_role("button", name="Enlarge and save", exact=True).click()
    expect(page.get_by_role("dialog").get_by_role("heading")).to_have_text("The strongest peaks")
    page.keyboard.press("Escape")

    page.get_by_text("Leave out the names").click()
    expect(page.get_by_role("link", name="Everything")).to_have_attribute(
        "href", re.compile("anonymous")
    )
    everything = download(page.get_by_role("link", name="Everything"))
    assert everything.suggested_filename == "i-Études-i-everything.zip"
    archive = zipfile.ZipFile(everything.path())
    assert "sim0" not in readable([archive.read("report.html"), archive.read("peak-matrix.csv")])

    other = dashboard.workspace.create(small_study)
    visit(page, dashboard.address("export", study=other))
    workbook = page.get_by_role("link", name="Excel workbook")
    workbook.evaluate("link => link.href = link.href.replace('tables', 'gone')")
    workbook.click()
    expect(page.locator("#notice")).to_contain_text("this export has no such file")
    assert "409" in page.complaints.pop()
    chooser = page.locator("#export-settings-zone input[type=file]").first
    chooser.set_input_files({"name": "s.json", "mimeType": "text/plain", "buffer": b"{"})
    expect(page.locator("#notice")).to_contain_text("s.json: the settings file is damaged")

    def rest_before_opening(route):
        """A tab that comes to rest stores its own settings, here just after the file's."""
        if "route.data" in route.request.post_data_json["changedPropIds"]:
            rests.append(dashboard.workspace.update(other, lambda s: s.after_trying(Settings())))
        route.continue_()

    rests = []
    page.route("**/_dash-update-component*", rest_before_opening)
    content = archive.read("settings.json")
    chooser.set_input_files({"name": "s.json", "mimeType": "text/plain", "buffer": content})
    expect(page.locator("#peak-width input")).to_have_value("4000")
    assert rests
    settle(page)
    expect(page.locator("#finding")).to_contain_text("<b>well</b>")
