"""The tuned numbers that shape the frugal search as a whole.

Numbers that belong to a single move or formula stand beside it. The benchmark suite `black-box`
measures the search.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class BlackBoxTuning:
    # The parents. More variety escapes more local optima, and converges more slowly.

    #: The most solutions of the front that are kept as parents. A larger front is thinned.
    most_on_front: int = 300
    #: The most feasible solutions off the front that are kept. While nothing is feasible, this
    #: many infeasible ones are kept. Raising it keeps worse solutions.
    most_runners_up: int = 60
    #: The most infeasible solutions that are kept beside a front. Raising it keeps solutions
    #: that are further from feasible.
    most_infeasible: int = 20
    #: The share of parents that are the front's best under random weights. Raising it gives
    #: more of the effort to supported solutions.
    by_weights_share: float = 0.5
    #: The share of runners-up among the parents that are not chosen by weights.
    runner_up_share: float = 0.2
    #: The share of infeasible solutions among the parents that are not chosen by weights.
    infeasible_share: float = 0.1
    #: An exponent that applies while nothing is feasible. Raising it draws the least infeasible
    #: parents more often.
    feasibility_bias: float = 3.0

    # The broad start of a long run that has only the user's operators. Their crossover needs
    # parents that differ, which a greedy choice would soon have used up.

    #: The fewest evaluations of a run that starts broadly.
    broad_from: int = 8000
    #: The share of its evaluations by which the search has become greedy.
    broad_until: float = 0.75
    #: The most runners-up that are kept until then.
    broad_runners_up: int = 50
    #: Their least distance at first, as a share of the usual one between the first solutions.
    broad_spacing: float = 0.7

    # The bandit.

    #: The share of a batch that goes to all arms alike. Raising it tries weak arms more often.
    even_share: float = 0.2
    #: The share of an arm's record that is left after a generation. Raising it makes the bandit
    #: steadier, and slower to follow a change.
    memory: float = 0.85

    # The surrogate, which spends the search's own time to save evaluations.

    #: How many candidates a move makes for one child. Raising it makes the choice more selective,
    #: and takes longer.
    candidates: int = 4
    #: The same for the user's operators, where there are no moves of ours.
    operator_candidates: int = 3
    #: The share of children that are a random candidate, not the most promising one. Raising it
    #: gives the surrogate more chances to find its own errors.
    blind_share: float = 0.15
    #: The share of a candidate's promise that is its lead over the front. The rest is its weighted
    #: gain over its parent, so raising it favours the gaps in the front.
    lead_share: float = 0.5
    #: What an average predicted violation costs a candidate, in standard deviations of the
    #: candidates' gains. Raising it evaluates fewer candidates that look infeasible.
    violation_penalty: float = 2.0
    #: The most constraints that are predicted one by one. Of more, only the total violation is
    #: predicted. Raising it makes the fits of such problems larger.
    most_predicted_constraints: int = 12
    #: The most moves that a fit uses, the latest first. Raising it makes a fit better informed
    #: and slower.
    window_moves: int = 2000
    #: About how many non-zero entries those moves may have together. Raising it lets more long
    #: moves into a fit.
    window_entries: int = 30_000
    #: The conjugate-gradient iterations of a fit. Raising it makes a fit closer and slower.
    fit_iterations: int = 4
    #: The penalty on a fit's distance from the last fit. Raising it makes learning more cautious.
    ridge: float = 0.1
    #: The size of the features of an item's position in a permutation. Raising it explains more
    #: of a change by positions, and less by which items are adjacent.
    position_feature_size: float = 2.0
    #: The size of the feature that says which of two adjacent items comes first, where that of
    #: their being adjacent is 1. Raising it explains more of a change by direction.
    direction_feature_size: float = 0.3


TUNING = BlackBoxTuning()
