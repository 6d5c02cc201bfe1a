"""The settings that make one algorithm out of the shared parts."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Recipe:
    #: The published components: Chained LK, 3-opt ILS, 2-exchange PLS, strictly one at a time.
    published: bool = False
    n_subproblems: int | None = None
    depth: int | None = None
    perturbation: float | None = None
    max_solutions: int | None = None
    n_jobs: int = 1

    #: With `published`: solvers report only their last solution, and the ILS is MOMAD's.
    before_pad: bool = False
    #: With `published`: Pareto moves try every edge, not only those of archived tours.
    all_edges: bool = False

    # Switches for the ablation.
    bandit: bool = True
    reset: bool = True
    edge_assembly: bool = True
    runners_up: bool = True
    previews: bool = True
    bridges: bool = True
    potentials: bool = True
    recombination: bool = True
    deep_moves: bool = True
    dense_ends: bool = True
    best_first: bool = True
    revisits: bool = True

    def subproblem_count(self, n_var: int, n_obj: int) -> int:
        """An upper bound on the number of weights; the lattice may have fewer."""
        if self.n_subproblems is not None:
            return max(self.n_subproblems, n_obj)
        if self.published:
            return max(min(n_var, 600), n_obj)
        wanted = min(max(0.6 * n_var, min(2 * n_var + 1, 65) * (n_obj - 1)), 257)
        # Each sub-problem reads all n^2 costs at least once, so large instances get fewer.
        return int(max(n_obj, min(wanted, max(33, 6.5e9 / n_var**2))))
