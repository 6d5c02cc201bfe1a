"""How the tour engines are retuned for a narrow front.

Objectives that mostly agree, as length and time do on roads, have a front so short that its
quality is that of the best weighted solution. So the time goes to a few large populations, and
less of it to Pareto moves.
"""

from dataclasses import dataclass, replace

from pymoo_pad._problems.tsp.tuning import Stage, TourTuning


@dataclass(frozen=True)
class NarrowTuning:
    """When a front counts as narrow, and what changes then. The benchmark suite `roads` fits it."""

    #: A front is narrow if its `traits.conflict` is below this.
    most_conflict: float = 0.4
    #: Up to this many cities are too few to tell, so their front never counts as narrow.
    least_cities: int = 24
    #: With two objectives, the number of weights is about this times the square root of the
    #: conflict. Raising it gives more weights, each with a smaller population.
    weight_factor: float = 42
    #: The fewest weights, with two objectives.
    least_weights: int = 5
    #: With fewer weights than this, populations grow by the square root of the ratio.
    usual_weights: int = 33
    #: This replaces `SolverTuning.good_population`, and grows as the populations do.
    good_population: int = 40
    #: A large population keeps its variety long after its worse tours have ceased to matter. So
    #: ever fewer of its tours go on improving.
    stages: tuple[Stage, ...] = (
        Stage(parent_share=1, stop_share=0.6),
        Stage(parent_share=0.2, stop_share=0.1),
        Stage(parent_share=0.04, stop_share=0.02),
    )
    #: An upper bound on `TourTuning.move_edges`.
    most_move_edges: int = 5
    #: An upper bound on `TourTuning.search_iterations`.
    most_search_iterations: int = 200
    #: This replaces `TourTuning.probes`.
    probes: float = 0.1
    #: This replaces `TourTuning.revisit_probes`.
    revisit_probes: float = 1.0
    #: A gap has to be this many times as wide as usual to be bridged.
    gap_factor: float = 4

    def n_weights(self, conflict: float, n_obj: int) -> int:
        """Return the number of weights that a narrow front is worth."""
        for_two = max(self.least_weights, 1 + round(self.weight_factor * conflict**0.5))
        return int(for_two * (n_obj - 1) ** 2)

    def applied_to(self, usual: TourTuning, n_weights: int) -> TourTuning:
        """Return an engine's tuning, changed for a narrow front with so many weights."""
        growth = max(self.usual_weights / n_weights, 1) ** 0.5
        solver = replace(
            usual.solver,
            population=usual.solver.narrow_population * growth,
            good_population=int(self.good_population * growth),
            stages=self.stages,
            effort_at_ends=1,
            pull_population_share=1,
            has_elite=True,
        )
        return replace(
            usual,
            solver=solver,
            move_edges=min(usual.move_edges, self.most_move_edges),
            search_iterations=min(usual.search_iterations, self.most_search_iterations),
            probes=self.probes,
            revisit_probes=self.revisit_probes,
        )


NARROW = NarrowTuning()
