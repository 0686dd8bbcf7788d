"""What the engine says to users."""

import ast
import re

import pytest

from allocus.algorithms.engine.core.grade import Grade
from allocus.algorithms.engine.core.words import rounded, rounded_limit, unit_of_field
from allocus.algorithms.engine.report.page import Report
from allocus.algorithms.installation import PLUGIN_FOLDER
from allocus.algorithms.requests.parameters import parameters_of
from allocus.tests.support.tool_requests import REQUESTS


def sentences(path):
    tree = ast.parse(path.read_text(encoding="utf-8"))
    docstrings = {id(each.value) for each in ast.walk(tree) if isinstance(each, ast.Expr)}
    texts = (e for e in ast.walk(tree) if isinstance(e, ast.Constant) and id(e) not in docstrings)
    return [each.value for each in texts if isinstance(each.value, str) and " " in each.value]


def test_a_parameter_is_named_only_in_brackets_after_its_words():
    names = {name for kind in REQUESTS.values() for name in parameters_of(kind)} - {"P", "GPX"}
    bare = [
        (path.name, word)
        for path in (PLUGIN_FOLDER / "algorithms" / "engine").rglob("*.py")
        for text in sentences(path)
        for word in re.findall(r"\w+", re.sub(r"\([^)]*\)", "", text))
        if word in names
    ]
    assert bare == []


@pytest.mark.parametrize(
    ("value", "plain", "lower", "upper"),
    [
        (1.6766, "1.68", "1.67", "1.68"),
        (3.096, "3.10", "3.09", "3.1"),
        (383.6, "384", "383", "384"),
        (151662.997, "151,663", "151,662", "151,663"),
        (0.29, "0.29", "0.29", "0.29"),
        (0.0, "0", "0", "0"),
    ],
)
def test_amounts_have_three_digits_and_limits_are_rounded_outwards(value, plain, lower, upper):
    limits = [rounded_limit(value, is_upper=side) for side in (False, True)]
    assert [rounded(value), *limits] == [plain, lower, upper]


def test_figures_of_one_unit_share_their_decimals_and_none_stands_twice():
    figures = [("Teams", 3), ("Mean (min)", 1.59), ("Most (min)", 3.6116), ("Served", "100 %")]
    report = Report("", "", Grade(3.6116, 3.5999, 0), "Most (min)", figures, [], [])
    assert report.headline() == [
        ("Most (min)", "3.61"),
        ("Teams", "3"),
        ("Mean (min)", "1.59"),
        ("Served", "100 %"),
    ]
    assert report.grade.limit_in_words().startswith("no plan gets below 3.59. ")


@pytest.mark.parametrize(
    ("name", "unit"),
    [("Edge Length (km)", "km"), ("FT_Minutes", "min"), ("distance", "units of distance")],
)
def test_a_field_s_unit_is_the_last_word_of_its_name(name, unit):
    assert unit_of_field(name) == unit
