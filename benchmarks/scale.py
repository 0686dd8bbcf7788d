"""p-median on large published instances."""

from allocus.benchmarks import instances
from allocus.benchmarks.harness import heading, on_peers, on_runtime, row

_TSPLIB = {"fl1400": (10, 100, 500), "pcb3038": (10, 100, 500), "rl5934": (10, 200, 500)}


def tsplib():
    """TSPLIB in 60 s, beside FasterPAM restarted for 10 s"""
    values = {
        (each["instance"], int(each["p"])): float(each["value"])
        for each in instances.references("pmedian_tsplib")
        if each["distance"] == "floor_euclidean"
    }
    heading(
        "Instance", "p", "Seconds", "Above reference (%)", "Proven gap (%)", "FasterPAM above (%)"
    )
    excesses = []
    for name, counts in _TSPLIB.items():
        for count in counts:
            ours = on_runtime("on_engine:tsplib", name, count, 60)
            peer = on_peers("peers:fasterpam", name, count, 10)
            above = [100 * (each["objective"] / values[name, count] - 1) for each in (ours, peer)]
            gap = 100 * (1 - ours["bound"] / ours["objective"])
            excesses.append(above[0])
            row(name, count, ours["seconds"], *(f"{x:.3f}" for x in (above[0], gap, above[1])))
    print(f"\nOn average {sum(excesses) / len(excesses):.4f} % above the reference.")


SUITES = {"tsplib": tsplib}
