import io

import numpy as np
import pytest

from allocus.algorithms.tables import Table
from allocus.algorithms.worker.messages import read_message, write_message


def sent(message):
    stream = io.BytesIO()
    write_message(stream, message)
    return stream.getvalue()


def test_a_table_arrives_as_it_left():
    ids = list(range(120_000))
    columns = {"t\u00e9xt\n": [None, "007", 2**62, 1.5, True]}
    table = Table("a", "B", ids, columns, points=np.eye(2), shapes=[b"", b"\n\x00"])
    arrived = read_message(io.BytesIO(sent({"layers": [table], "count": np.int64(3)})))
    assert arrived["count"] == 3
    assert (arrived["layers"][0].points == np.eye(2)).all()
    for name in ("feature_ids", "columns", "shapes"):
        assert getattr(arrived["layers"][0], name) == getattr(table, name)


@pytest.mark.parametrize("length", [0, 10, -1])
def test_half_a_message_is_an_ended_pipe(length):
    with pytest.raises(EOFError):
        read_message(io.BytesIO(sent({"values": np.ones(9)})[:length]))
