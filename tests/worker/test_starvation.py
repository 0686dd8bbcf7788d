import pytest

from allocus.algorithms.worker.starvation import comes_of_no_memory


@pytest.mark.parametrize(
    ("first", "is_memory"),
    [
        (MemoryError(), True),
        (OSError("libllvmlite.so: failed to map segment from shared object"), True),
        (OSError("libllvmlite.so: no such file"), False),
    ],
)
def test_a_lack_of_memory_is_found_behind_a_library_s_own_error(first, is_memory):
    later = OSError("Could not find/load shared object file")
    later.__context__ = first
    assert comes_of_no_memory(later) == is_memory
