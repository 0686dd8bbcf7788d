"""The covering and capacitated models."""

from allocus.benchmarks import instances
from allocus.benchmarks.harness import beside_peer, heading, row, timed
from allocus.tests.support import published


def covering():
    """OR-Library graphs beside spopt with HiGHS, at three quarters of the p-center's radius"""
    tools = ("pcenter", "maxcoverage", "setcover")
    heading(
        "Instance",
        *(f"{tool}{part}" for tool in tools for part in (" (s)", ": spopt (s)", ": times faster")),
    )
    for each in instances.references("pmedian_orlib"):
        if int(each["nodes"]) < 300:
            continue
        name, radius, cells = each["instance"], int(0.75 * int(each["pcenter_optimum"])), []
        for tool in tools:
            ours = timed(tool, **published.orlib(name), RADIUS=radius, LINES=None)
            seconds, arguments = (
                ours["SOLVE_SECONDS"],
                [name] if tool == "pcenter" else [name, radius],
            )
            cells.append(
                seconds
                if ours["STATUS"] == "optimal"
                else f"{seconds:.0f}, gap {ours['GAP']:.1f} %"
            )
            cells += beside_peer(
                seconds, min(max(3, 11 * seconds), 60), f"peers:spopt_{tool}", *arguments
            )
        row(name, *cells)


def capacitated():
    """OR-Library capacitated p-median, 30 s each"""
    heading("Instance", "Best known", "Found", "Gap (%)", "Solving (s)")
    for each in instances.references("pmedian_capacitated"):
        ours = timed("pmedian", **published.capacitated(each["instance"]), TIME_LIMIT=30)
        row(
            each["instance"],
            each["best_value"],
            round(ours["OBJECTIVE"]),
            float(ours["GAP"]),
            ours["SOLVE_SECONDS"],
        )


SUITES = {"covering": covering, "capacitated": capacitated}
