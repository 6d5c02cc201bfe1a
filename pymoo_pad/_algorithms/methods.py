"""PAD, the paper's PAD and the rivals, each as a composition of parts.

An argument that is None takes the method's default.
"""

from typing import Any

from pymoo_pad._problems.multimodal.model import ChoiceModel
from pymoo_pad._problems.multimodal.published import (
    AllEdgesChoiceEngine,
    EarlierChoiceEngine,
    PublishedChoiceEngine,
)
from pymoo_pad._problems.tsp.model import TourModel
from pymoo_pad._problems.tsp.published import AllEdgesEngine, EarlierEngine, PublishedEngine
from pymoo_pad._search.bandit import Bandit
from pymoo_pad._search.lattices import DenseEndsLattice, EvenLattice
from pymoo_pad._search.method import Method
from pymoo_pad._search.phases import adaptive, decomposition, pls
from pymoo_pad._search.phases.gaps import Bridges
from pymoo_pad._search.phases.pace import Pace

#: Our rounds of Pareto local search in a generation. Raising it gives pulls less of the time.
_ROUNDS = 20
#: The most rounds in a preview. Raising it gives a better early front, and delays the weights.
_PREVIEW_ROUNDS = 3
#: The paper's levels of Pareto local search in a generation.
_PAPER_DEPTH = 10
#: The paper's size of a perturbation.
_PAPER_NOISE = 0.05


def _make_proposer(log: Any) -> Any:
    # It is imported only for a black box, since the part of scipy that it uses is slow to import.
    from pymoo_pad._problems.black_box.proposer import Proposer

    return Proposer(log)


def default_pad(n_subproblems: int | None, depth: int | None, noise: float | None) -> Method:
    """The paper's frame with our components."""
    rounds = depth or _ROUNDS
    # The previews and the later generations share one pace, and one record of attempted bridges.
    pace = Pace()
    bridges = Bridges(pace)
    preview = (bridges, pls.BestFirst(min(rounds, _PREVIEW_ROUNDS), pace))
    return Method(
        lattice=DenseEndsLattice(n_subproblems),
        replaces_all=True,
        first_phases=(decomposition.PacedWeights(preview), decomposition.complete_hull),
        later_phases=(adaptive.WaveOfPulls(pace, noise), bridges, pls.BestFirst(rounds, pace)),
        proposer=_make_proposer,
    )


def published_pad(n_subproblems: int | None, depth: int | None, noise: float | None) -> Method:
    """The paper's steps.

    Step 2 needs no phase: a new solution starts as unexplored, and each sub-problem has the seed of
    its perturbation from the start. Step 6 is pymoo's termination.
    """
    bandit = Bandit()
    return Method(
        lattice=EvenLattice(n_subproblems),
        replaces_all=False,
        first_phases=(decomposition.every_weight,),  # step 1
        later_phases=(
            adaptive.PullsInTurn(bandit, _PAPER_NOISE if noise is None else noise),  # step 3
            adaptive.ResetWorst(bandit),  # step 4
            pls.Levels(depth or _PAPER_DEPTH),  # step 5
        ),
        engines={TourModel: PublishedEngine, ChoiceModel: PublishedChoiceEngine},
    )


def momad(n_subproblems: int | None, depth: int | None) -> Method:
    """Solve every sub-problem, then alternate Pareto local search with kicks of the incumbents."""
    return Method(
        lattice=EvenLattice(n_subproblems),
        replaces_all=False,
        first_phases=(decomposition.every_weight,),
        later_phases=(pls.Levels(depth or _PAPER_DEPTH), adaptive.kick_every_incumbent),
        engines={TourModel: EarlierEngine, ChoiceModel: EarlierChoiceEngine},
    )


def pareto_local_search() -> Method:
    """Solve each objective alone, then explore until nothing is new. Tours use all 2-exchanges."""
    return Method(
        lattice=EvenLattice(),
        replaces_all=False,
        first_phases=(decomposition.each_objective,),
        later_phases=(pls.level_until_stuck,),
        engines={TourModel: AllEdgesEngine, ChoiceModel: AllEdgesChoiceEngine},
    )


def two_phase_pls() -> Method:
    """Find the hull's corners, then explore until nothing is new. Tours use candidate edges."""
    return Method(
        lattice=EvenLattice(),
        replaces_all=False,
        first_phases=(decomposition.dichotomic_scheme,),
        later_phases=(pls.level_until_stuck,),
        engines={TourModel: EarlierEngine, ChoiceModel: EarlierChoiceEngine},
    )


def iterated_pls(n_kicks: int) -> Method:
    """Solve each objective alone, then explore, and kick whenever nothing is left to explore."""
    return Method(
        lattice=EvenLattice(),
        replaces_all=False,
        first_phases=(decomposition.each_objective,),
        later_phases=(adaptive.LevelOrKicks(n_kicks),),
        engines={TourModel: AllEdgesEngine, ChoiceModel: AllEdgesChoiceEngine},
    )
