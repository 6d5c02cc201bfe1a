"""The Pareto-optimal paths from one junction to all others, by a label search.

A *label* stands for a path from the origin: it has the path's costs, its last junction, and the
label that it extends. Labels leave a heap in the lexicographic order of their costs. One is
accepted unless an accepted label of its junction is as good, and is then extended along every arc.
By that order, an accepted label is never worse in the first cost, so only the others are compared.
With two objectives one comparison is enough, as in BOA* (Hernández and others, 2023).

The paths may be too many, so each junction has a *share* of labels. Beyond it, the junction is
thinned: it accepts only a label that beats the others by a set spacing, or is best in an objective.
"""

from typing import NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._compiling.jit import inlined, int64, kernel, uint32

#: The labels that one call of the kernel takes from the heap. Raising it delays Ctrl-C.
_POPS_PER_CALL = 2_000_000
#: The labels a junction for which there is space at first. The space doubles when it runs out.
_INITIAL_LABELS = 8
#: Stands for no label, or no junction.
_NONE = -1
# The columns of `PathLabels.links`.
_JUNCTION, _PARENT, _PREVIOUS = range(3)
# The entries of `counters`: the labels that were made, are in the heap, and were thinned away.
_N_LABELS, _N_QUEUED, _N_THINNED = range(3)


class Roads(NamedTuple):
    """A network's arcs, sorted by the junction that they leave."""

    #: [junction + 1]: the arcs of junction v are those from starts[v] up to starts[v + 1].
    starts: Array
    #: [arc]: the junction that it enters.
    heads: Array
    #: [arc, objective]: its costs, as whole numbers of at least 0.
    costs: Array

    @classmethod
    def of(cls, n: int, arcs: Array, costs: Array) -> "Roads":
        """Sort the arcs between n junctions, of which each row is a tail and a head."""
        order = np.argsort(arcs[:, 0], kind="stable")
        return cls(
            starts=np.searchsorted(arcs[order, 0], np.arange(n + 1)),
            heads=arcs[order, 1].astype(np.int32),
            costs=np.ascontiguousarray(costs[order]),
        )


class PathLabels(NamedTuple):
    """All labels of one search, and a binary heap of those that wait to be accepted or dropped."""

    #: [label, objective]: the costs of its path.
    costs: Array
    #: [label, 3]: its junction, the label that it extends, and the one that its junction accepted
    #: before it.
    links: Array
    #: [heap position]: the label's first cost, plus its second one scaled to below 1. So most
    #: comparisons need no look at `costs`.
    keys: Array
    #: [heap position]: the label.
    queue: Array

    @classmethod
    def empty(cls, size: int, n_obj: int) -> "PathLabels":
        return cls(
            costs=np.empty((size, n_obj)),
            links=np.empty((size, 3), np.int32),
            keys=np.empty(size),
            queue=np.empty(size, np.int32),
        )

    def doubled(self) -> "PathLabels":
        """Return a copy with twice the space."""
        arrays = [np.concatenate([array, np.empty_like(array)]) for array in self]
        return PathLabels(*arrays)


class Junctions(NamedTuple):
    """What each junction has accepted in one search, and how it is thinned."""

    #: [junction]: the label that it accepted last, or _NONE.
    last: Array
    #: [junction]: its share less the labels that it has accepted. It is thinned from 0 down.
    room: Array
    #: [junction, objective]: the least cost among its accepted labels, or inf.
    least: Array
    #: [junction, objective]: by how much a label must beat the others once it is thinned.
    spacing: Array
    #: [junction, objective]: the least that any path to it costs.
    ideal: Array


@inlined
def _is_before(labels: PathLabels, key: float, label: int, other_key: float, other: int) -> bool:
    """Whether a label leaves the heap before another: by key, then by costs, then by age."""
    if key != other_key:
        return key < other_key
    for j in range(labels.costs.shape[1]):
        if labels.costs[label, j] != labels.costs[other, j]:
            return labels.costs[label, j] < labels.costs[other, j]
    return label < other


@inlined
def _sift_up(labels: PathLabels, position: int, key: float, label: int) -> None:
    """Put a label into the heap at a free position, or as far above it as its order asks."""
    keys, queue = labels.keys, labels.queue
    while position > 0:
        above = uint32((position - 1) >> 1)
        if not _is_before(labels, key, label, keys[above], queue[above]):
            break
        keys[uint32(position)] = keys[above]
        queue[uint32(position)] = queue[above]
        position = int64(above)
    keys[uint32(position)] = key
    queue[uint32(position)] = label


@inlined
def _pop(labels: PathLabels, size: int) -> int:
    """Remove and return the heap's first label. `size` is the number of labels that remain.

    The gap at the top sinks to the bottom, and the heap's last label rises from there.
    """
    keys, queue = labels.keys, labels.queue
    top = int64(queue[0])
    gap = 0
    while 2 * gap + 1 < size:
        left = uint32(2 * gap + 1)
        right = uint32(min(2 * gap + 2, size - 1))
        # Adding a comparison picks the right child without a branch, which is hard to predict.
        child = int64(left) + (keys[right] < keys[left])
        if keys[right] == keys[left]:
            child += _is_before(labels, keys[right], queue[right], keys[left], queue[left])
        keys[uint32(gap)] = keys[uint32(child)]
        queue[uint32(gap)] = queue[uint32(child)]
        gap = child
    _sift_up(labels, gap, keys[size], int64(queue[size]))
    return top


@inlined
def _is_covered(
    labels: PathLabels, junctions: Junctions, junction: int, label: int, n_spacings: float
) -> bool:
    """Whether the junction has accepted a label that is as good in all costs but the first.

    The accepted label may be worse by `n_spacings` times the junction's spacing.
    """
    n_obj = labels.costs.shape[1]
    accepted = int64(junctions.last[junction])
    for j in range(1, n_obj):
        bound = labels.costs[label, j] + n_spacings * junctions.spacing[junction, j]
        if bound < junctions.least[junction, j]:
            return False
    if n_obj == 2:
        return accepted != _NONE
    while accepted != _NONE:
        covers = True
        for j in range(1, n_obj):
            bound = labels.costs[label, j] + n_spacings * junctions.spacing[junction, j]
            covers &= labels.costs[accepted, j] <= bound
        if covers:
            return True
        accepted = int64(labels.links[accepted, _PREVIOUS])
    return False


@inlined
def _is_wanted(
    labels: PathLabels, junctions: Junctions, junction: int, label: int, counters: Array
) -> bool:
    """Whether the junction would accept the label now. One that is thinned away is counted."""
    if _is_covered(labels, junctions, junction, label, 0.0):
        return False
    if junctions.room[junction] > 0:
        return True
    # The first label that reaches the ideal in an objective is never thinned away.
    for j in range(1, labels.costs.shape[1]):
        if labels.costs[label, j] == junctions.ideal[junction, j] < junctions.least[junction, j]:
            return True
    if not _is_covered(labels, junctions, junction, label, 1.0):
        return True
    counters[_N_THINNED] += 1
    return False


@kernel
def _expand_labels(
    roads: Roads, labels: PathLabels, junctions: Junctions, key_factor: float, counters: Array
) -> None:
    """Take labels from the heap, and accept and extend those that are wanted.

    Returns when the heap is empty, when `labels` may lack the space for the next label's
    extensions, or after `_POPS_PER_CALL` labels.
    """
    n_obj = labels.costs.shape[1]
    for _ in range(_POPS_PER_CALL):
        if counters[_N_QUEUED] == 0:
            return
        junction = uint32(labels.links[uint32(labels.queue[0]), _JUNCTION])
        n_arcs = roads.starts[junction + 1] - roads.starts[junction]
        if counters[_N_LABELS] + n_arcs > len(labels.keys):
            return
        counters[_N_QUEUED] -= 1
        label = uint32(_pop(labels, counters[_N_QUEUED]))
        if not _is_wanted(labels, junctions, junction, label, counters):
            continue

        labels.links[label, _PREVIOUS] = junctions.last[junction]
        junctions.last[junction] = label
        junctions.room[junction] -= 1
        for j in range(n_obj):
            junctions.least[junction, j] = min(junctions.least[junction, j], labels.costs[label, j])

        for arc in range(roads.starts[junction], roads.starts[junction + 1]):
            # The extension is written to the first free label, which it keeps only if wanted.
            new = uint32(counters[_N_LABELS])
            for j in range(n_obj):
                labels.costs[new, j] = labels.costs[label, j] + roads.costs[arc, j]
            if _is_wanted(labels, junctions, uint32(roads.heads[arc]), new, counters):
                labels.links[new, _JUNCTION] = roads.heads[arc]
                labels.links[new, _PARENT] = label
                key = labels.costs[new, 0] + key_factor * labels.costs[new, 1]
                _sift_up(labels, counters[_N_QUEUED], key, int64(new))
                counters[_N_LABELS] += 1
                counters[_N_QUEUED] += 1


@kernel
def _follow(links: Array, label: int, column: int, out: Array) -> int:
    """Write a label and the chain that one column of links leads along. Return how many."""
    count = 0
    while label != _NONE:
        out[count] = label
        count += 1
        label = int64(links[label, column])
    return count


class PathSearch:
    """Finds the paths from one origin after another, and reuses its memory.

    After `start_from`, the other methods and attributes tell what was found from that origin.

    Args:
        roads: The network.
        share: The labels that a junction accepts before it is thinned.
    """

    #: The tree of the best paths in the first cost: each junction's parent, and its path's costs.
    first_tree: tuple[Array, Array]

    def __init__(self, roads: Roads, share: int) -> None:
        self.roads = roads
        self.share = share
        self.n_junctions = len(roads.starts) - 1
        self.n_obj = roads.costs.shape[1]
        #: Whether thinning dropped a label.
        self.has_thinned = False
        size = _INITIAL_LABELS * self.n_junctions + len(roads.heads)
        self._labels = PathLabels.empty(size, self.n_obj)
        #: For each objective, the roads with their costs rotated so that it comes first.
        self._rotated_roads = [
            roads._replace(costs=np.roll(roads.costs, -j, axis=1)) for j in range(self.n_obj)
        ]
        #: This factor scales any path's cost to below 1. It is a power of two, so none is rounded.
        self._key_factor = 2.0 ** -np.ceil(np.log2(2 + 2 * roads.costs.sum()))

    def start_from(self, origin: int) -> None:
        """Search the paths from a junction to all others."""
        ends = self._find_ends(origin)
        ideal = np.min(ends, axis=0)
        ranges = np.max(ends, axis=0) - ideal
        # A grid with this spacing, over all objectives but the first, has `share` cells.
        spacing = ranges / self.share ** (1 / (self.n_obj - 1))
        self.has_thinned = self._search(self.roads, origin, self.share, spacing, ideal)
        # The buffer must hold any one path, and the labels of any one junction.
        most_accepted = self.share - int(self._junctions.room.min())
        self._buffer = np.empty(max(self.n_junctions, most_accepted), np.int32)

    def labels_at(self, junction: int) -> tuple[Array, Array]:
        """Return the labels of the paths to a junction, and their costs."""
        last = int(self._junctions.last[junction])
        count = _follow(self._labels.links, last, _PREVIOUS, self._buffer)
        labels = self._buffer[:count].copy()
        return labels, self._labels.costs[labels]

    def path_of(self, label: int) -> Array:
        """Return the junctions of a label's path, from the origin on."""
        count = _follow(self._labels.links, int(label), _PARENT, self._buffer)
        labels_on_path = self._buffer[:count][::-1]
        return self._labels.links[labels_on_path, _JUNCTION]

    def _find_ends(self, origin: int) -> list[Array]:
        """Return for each objective the costs [junction, objective] of the paths best in it.

        A junction that is out of reach gets zeros. This also sets `first_tree`.
        """
        # With a share of 1, a huge spacing and an ideal that no path has, a junction accepts only
        # its first label. That is Dijkstra's algorithm.
        huge = np.full((self.n_junctions, self.n_obj), np.finfo(float).max / 2)
        ends = []
        for j, roads in enumerate(self._rotated_roads):
            self._search(roads, origin, share=1, spacing=huge, ideal=-huge)
            if j == 0:
                self.first_tree = self._parents(), self._junctions.least
            rotated_costs = np.nan_to_num(self._junctions.least, posinf=0)
            ends.append(np.roll(rotated_costs, j, axis=1))
        return ends

    def _search(self, roads: Roads, origin: int, share: int, spacing: Array, ideal: Array) -> bool:
        """Run one label search to its end, and return whether thinning dropped a label."""
        self._junctions = Junctions(
            last=np.full(self.n_junctions, _NONE, np.int32),
            room=np.full(self.n_junctions, share, np.int32),
            least=np.full(spacing.shape, np.inf),
            spacing=spacing,
            ideal=ideal,
        )
        # Label 0 is the empty path at the origin, and at first it is alone in the heap.
        self._labels.costs[0] = 0
        self._labels.links[0] = (origin, _NONE, _NONE)
        self._labels.keys[0] = 0
        self._labels.queue[0] = 0
        counters = np.zeros(3, np.int64)
        counters[_N_LABELS] = 1
        counters[_N_QUEUED] = 1
        while counters[_N_QUEUED]:
            if counters[_N_LABELS] + len(roads.heads) > len(self._labels.keys):
                self._labels = self._labels.doubled()
            _expand_labels(roads, self._labels, self._junctions, self._key_factor, counters)
        return bool(counters[_N_THINNED])

    def _parents(self) -> Array:
        """Return the junction before each one on its last accepted path, or _NONE."""
        links = self._labels.links
        last_labels = self._junctions.last
        parent_labels = np.where(last_labels != _NONE, links[last_labels, _PARENT], _NONE)
        return np.where(parent_labels != _NONE, links[parent_labels, _JUNCTION], _NONE)
