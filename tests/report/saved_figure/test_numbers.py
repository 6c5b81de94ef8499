import numpy as np

from msdash.figures.lines import polylines
from msdash.figures.performance import confusion_figure, probability_figure
from msdash.figures.theme import axis, figure
from msdash.report.saved_figure.numbers import drawn_numbers
from msdash.report.table import ResultTable

CLASSES = ["=1+1", "<b>对照</b>"]


def lines(drawn):
    return ResultTable("", "", drawn_numbers(drawn)).csv().decode("utf-8-sig").splitlines()


def test_a_confusion_matrix_gives_its_counts_and_the_names_as_text():
    assert lines(confusion_figure(np.array([[7, 1], [2, 30]]), CLASSES)) == [
        "True class,Called,Count",
        "'=1+1,'=1+1,7",
        "'=1+1,<b>对照</b>,1",
        "<b>对照</b>,'=1+1,2",
        "<b>对照</b>,<b>对照</b>,30",
    ]


def test_dots_scattered_about_a_row_get_the_name_of_the_row():
    second, y = np.array([0.1, 0.2, 0.7, 0.6, 0.9]), np.array([0, 0, 0, 1, 1])
    both = np.column_stack([1 - second, second])
    drawn = probability_figure(both, y, both.argmax(axis=1), ["a", "b"], ["#000000"] * 2)
    columns = {each.title: each.cells for each in drawn_numbers(drawn)}
    assert columns["True class"] == list("aaabb")
    assert columns["Probability of b"] == second.tolist()


def test_packed_lines_are_numbered_and_gain_no_digits():
    trace = polylines([[1, 2], [3]], [[0.1, 0.2], [0.3]])
    drawn = figure([trace], xaxis=axis("m/z"), yaxis=axis("Height"))
    assert lines(drawn) == ["Line,m/z,Height", "1,1.0,0.1", "1,2.0,0.2", "2,3.0,0.3"]
