import pytest

from allocus.algorithms.engine.core.grade import Grade, confirm


@pytest.mark.parametrize(
    ("grade", "status"),
    [
        (Grade(1000, 1000, 0), "optimal"),
        (Grade(1000, 999.95, 0), "optimal"),
        (Grade(1000, 999.8, 0), "feasible"),
        (Grade(1000, None, 0), "feasible"),
        (Grade(1000, 1001, 0, maximised=True), "feasible"),
        (Grade(0, 0, 0), "optimal"),
        (Grade(1000, 1000, 0, doubt="more may be served."), "feasible"),
    ],
)
def test_only_a_proof_is_called_optimal(grade, status):
    assert grade.values()["STATUS"] == status
    assert ("Proven optimal" in grade.in_words()) == (status == "optimal")


def test_a_bound_past_the_answer_is_a_fault():
    with pytest.raises(AssertionError, match="passes"):
        Grade(1000, 1001, 0)


def test_a_score_that_the_check_does_not_find_is_a_fault():
    with pytest.raises(AssertionError, match="the check found"):
        confirm(10.0, 10.1)
