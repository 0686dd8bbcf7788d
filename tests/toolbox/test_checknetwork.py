from allocus.tests.support.qgis_session import column, lines, points, rows, run


def test_each_kind_of_problem_is_found_where_it_is():
    network = lines(
        [
            [(0, 0), (2000, 0), (4000, 0)],
            [(2000, 0), (2000, 300)],
            [(1000, 2), (1000, 200)],
            [(4000, 0), (4000, 500)],
        ],
        oneway=["no", "yes", "no", "no"],
        maxspeed=["50", None, "30", "fast"],
    )
    result = run("checknetwork", NETWORK=network, POINTS=points([(0, 5), (0, 4000)]))
    found = {
        f["problem"]: (f["feature_id"], round(f.geometry().asPoint().y() - 5_000_000))
        for f in result["PROBLEMS"].getFeatures()
    }
    assert found == {
        "one-way trap": (2, 150),
        "disconnected part": (3, 101),
        "near-miss end": (3, 2),
        "unreadable speed": (4, 250),
        "far point": (2, 4000),
    }
    assert column(result["OUTPUT"], "status") == [
        "main",
        "main",
        "one-way trap",
        "fragment",
        "main",
    ]
    assert (result["PROBLEM_COUNT"], result["PART_COUNT"]) == (5, 2)


def test_a_sound_network_has_no_problems():
    stub = [(1000, 0), (1000, 3)]
    result = run("checknetwork", NETWORK=lines([[(0, 0), (1000, 0), (2000, 0)], stub]))
    assert (rows(result["PROBLEMS"]), result["MAIN_SHARE"]) == ([], 100)
