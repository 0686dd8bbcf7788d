"""The arrays that the annealer's kernels share.

A route is a ring of nodes through its team's own node, which stands for the depot. Visit `v` to a
job is node `v * job_count + job`, and the teams' nodes follow from `first_team` on. A reload is no
node, but a flag on the visit that follows it. A fleet is the slots of one kind of team on one day.

Every time on a route is kept twice: with the lunch break still pending, and with it taken. An
impossible time is infinite.
"""

from __future__ import annotations

from typing import Annotated, Any, NamedTuple

from numpy.typing import NDArray

from ....core.arrays import Flags, FloatGrid, SmallInts, record_layout

# What every step reads of a node.
LINK = record_layout(
    floats="leg",  # the travel to `next`, by way of the depot if that reloads
    integers="team accepted_reloads reloads",  # `team` is the slot, or -1 if it is on no route
    indexes=(
        "next previous accepted_next place"  # in the matrix of times, which for a visit is its job
    ),
)
# The rest of a node. Loads are those of the node's own trip.
STOP = record_layout(
    floats=(
        "leave_pending leave_taken "  # the earliest departure
        "latest_pending latest_taken "  # the latest arrival that makes no later stop late
        "aboard "  # on leaving
        "peak_before "  # the most aboard from the depot to just after this node
        "peak_after "  # the most aboard from just before this node to the depot
        "outbound "  # the loads from the depot for this node and those after it
        "inbound "  # the loads for the depot from this node and those before it
        "ready_after"  # when the goods for this node and those after it are ready
    ),
    integers=(
        "trip_start "  # the first visit of the trip
        "open_pairs "  # picked up and not yet delivered, on leaving
        "best_next best_reloads"
    ),
)
JOB = record_layout(
    floats=(
        "service opens closes ready "
        "outbound inbound "  # its load from the depot, and for the depot
        "lifted "  # the load that a pickup adds, and that its delivery takes away
        "priority penalty "  # the penalty is for being absent. A pickup's count for its pair
        "sort_key"
    ),
    integers=(
        "lead "  # its pickup if it is a delivery, and otherwise itself
        "delivery "  # or -1
        "first_pattern pattern_end "  # its stretch of `State.patterns`
        "is_absent"
    ),
)
TEAM = record_layout(
    floats=(
        "room "  # the capacity that no load from or for the depot takes. Reloading frees it all
        "busy "  # travel and work
        "shift travel start end capacity "
        "day_length"  # `busy` with waiting and the break
    ),
    integers=(
        "size fleet day is_lunch_due is_touched"  # changed since the accepted plan
    ),
    indexes="node depot",  # the second is the place of the first
)
FLEET = record_layout(
    floats="",
    integers=(
        "first_slot slot_end "
        "used_end"  # slots are taken in order, and none from this one on was ever used
    ),
)
# A day of the horizon, with the best move that was found on it for the job in hand.
DAY = record_layout(
    floats="cost",
    integers=(
        "used_teams is_priced "
        "after "  # the node that the job follows
        "delivery_after "  # the node that its delivery follows, or -1 to follow it at once
        "starts_trip ends_trip"  # whether the depot lies just before the job, and just after it
    ),
)
# A route that the search has seen. Its stops lie in `State.seen_stops`.
SEEN = record_layout(
    floats="travel plan_cost",  # the second is of the cheapest plan that had the route
    integers="key fleet first size",
)
SCALARS = record_layout(
    floats=(
        "lunch lunch_from lunch_until reload_time temperature "
        # As in `AnnealingParams`.
        "mean_removed longest_string split_stop_rate crossing_rate opening_rate "
        "blink_rate "  # the chance that an insertion overlooks a position
        "overload_price "  # for each unit of load over a capacity. It may be infinite
        "team_cost "  # for each team in use
        "penalty_step "  # added to an absent job's penalty at each step
        "target_day excess_linear excess_quadratic "  # the cost of a day's minutes over the target
        "best_lost best_longest best_busiest best_teams best_travel"  # the best plan's `Rank`
    ),
    integers=(
        "random_state is_even_days team_sign may_reload has_trips "
        "is_timed "  # whether a route's order, and not just its sums, can break a rule
        "job_count kind_count most_visits first_team neighbour_count "
        "most_teams most_routes used_teams "
        "touched_count absent_count accepted_absent_count "
        "is_overloaded overloaded_steps "  # the plan in hand, and the steps taken from such plans
        "is_recording seen_count seen_stop_count"
    ),
)
Job = Annotated[Any, JOB]
Team = Annotated[Any, TEAM]
Move = Annotated[Any, DAY]
Scalars = Annotated[Any, SCALARS]
Links = Annotated[NDArray[Any], LINK]
Stops = Annotated[NDArray[Any], STOP]
Jobs = Annotated[NDArray[Any], JOB]
Teams = Annotated[NDArray[Any], TEAM]
Fleets = Annotated[NDArray[Any], FLEET]
Days = Annotated[NDArray[Any], DAY]
SeenRoutes = Annotated[NDArray[Any], SEEN]
ScalarsArray = Annotated[NDArray[Any], SCALARS]


class State(NamedTuple):
    """All that one run reads and changes. `scalars` has one record, which counts the lists."""

    links: Links
    stops: Stops
    jobs: Jobs
    teams: Teams
    fleets: Fleets
    days: Days
    scalars: ScalarsArray
    # `Problem.legs` and its transpose, so that both legs of a detour are read along a row.
    times: FloatGrid
    reversed_times: FloatGrid
    # From each job, in rows, to each depot. Unlike the end of a route, this is never free.
    homeward: FloatGrid
    # Flattened: kinds by jobs, and jobs by their neighbours, nearest first.
    has_skills: Flags
    neighbours: SmallInts
    # Each pattern is its number of days, and then those days.
    patterns: SmallInts
    touched: SmallInts
    # Of a pair, only the pickup is listed.
    absent: SmallInts
    accepted_absent: SmallInts
