"""The types, keywords and sections of VRPLIB: those that are read, and what the others need.

The format has no standard. These are the names that CVRPLIB, LKH-3 and PyVRP use. Any other type or
section is refused too, only without a reason.
"""

from pymoo_pad._files.fleets.instance import (
    MIXED_FLEET,
    PAIRED_LOADS,
    SEVERAL_DAYS,
    SEVERAL_DEPOTS,
)
from pymoo_pad._files.formats.tsplib_syntax import COMMON_PARTS, Dialect

SEVERAL_LOADS = "several kinds of load"
#: The keywords that limit a route's length or duration.
ROUTE_LIMITS = ("DISTANCE", "VEHICLES_MAX_DISTANCE", "VEHICLES_MAX_DURATION")

#: The types that are read, with the parts that a file of each type is expected to have.
EXPECTED_PARTS = {
    "VRP": (),
    "CVRP": ("CAPACITY",),
    "ACVRP": ("CAPACITY",),
    "DCVRP": ("DISTANCE",),
    "VRPTW": ("TIME_WINDOW_SECTION",),
    "CVRPTW": ("CAPACITY", "TIME_WINDOW_SECTION"),
    "ACVRPTW": ("CAPACITY", "TIME_WINDOW_SECTION"),
    "CPTP": ("PRIZE_SECTION",),
    "PCVRP": ("PRIZE_SECTION",),
    "PCVRPTW": ("PRIZE_SECTION", "TIME_WINDOW_SECTION"),
    "TSPTW": ("TIME_WINDOW_SECTION",),
    "TSP": (),
    "ATSP": (),
}

#: Each missing feature, with the types, keywords and sections that call for it.
_CALLED_FOR_BY = {
    "routes that do not return to the depot": "OVRP OVRPTW COVRP",
    SEVERAL_DEPOTS: "MDVRP MDCVRP MDVRPTW VEHICLES_DEPOT_SECTION",
    PAIRED_LOADS: "PDP PDPTW VRPPD VRPPDTW",
    "loads that are picked up on the way": (
        "VRPB VRPBTW VRPSPD VRPSPDTW VRPMPD VRPMPDTW MVRPB "
        "BACKHAUL_SECTION LINEHAUL_SECTION PICKUP_AND_DELIVERY_SECTION"
    ),
    MIXED_FLEET: (
        "HFVRP HVRP HFVRPTW CAPACITY_SECTION VEHICLES_ALLOWED_CLIENTS_SECTION "
        "VEHICLES_FIXED_COST_SECTION VEHICLES_UNIT_DISTANCE_COST_SECTION"
    ),
    SEVERAL_LOADS: "DEMAND_DIMENSION",
    SEVERAL_DAYS: "PVRP PVRPTW",
    "several trips for one vehicle": "MTVRP MTVRPTW MTVRPTWR VEHICLES_RELOAD_DEPOT_SECTION",
    "goods that are ready only at a release time": "RELEASE_TIME_SECTION",
    "groups of which one stop is served": "GVRP MUTUALLY_EXCLUSIVE_GROUP_SECTION",
    "the sum of arrival times as an objective": "CCVRP",
}

FLEETS = Dialect(
    types=tuple(EXPECTED_PARTS),
    parts={
        **COMMON_PARTS,
        **dict.fromkeys(ROUTE_LIMITS, "the limit of a route"),
        "CAPACITY": "the capacity",
        "VEHICLES": "the most vehicles",
        "SERVICE_TIME": "the service time of every stop",
        "DEMAND_SECTION": "the demands",
        "DEPOT_SECTION": "the depot",
        "PRIZE_SECTION": "the prizes",
        "SERVICE_TIME_SECTION": "the service times",
        "TIME_WINDOW_SECTION": "the time windows",
    },
    needs={name: need for need, names in _CALLED_FOR_BY.items() for name in names.split()},
)
