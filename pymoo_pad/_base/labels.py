"""Putting inputs that carry labels, such as data frames, series and dicts, into one order.

Each input's rows or columns are described by an `Axis`, and `align` matches the axes by label.
Inputs without labels go by position. pandas numbers rows from 0 by default, and those numbers
mostly name nothing, so an `Axis` holds them as a `range` to tell them from real labels. pandas is
never imported here: its objects are recognised by their attributes.
"""

import warnings
from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from pymoo_pad._base.arrays import Array
from pymoo_pad._base.errors import InputError
from pymoo_pad._base.names import check_names, name_key, order_by_name, tidy_name


class Axis(NamedTuple):
    """The rows or the columns of one input."""

    #: The file or the argument that the input comes from, for messages.
    source: str
    #: The number of entries.
    size: int
    #: The entries' labels. It is None without labels, and a range for pandas' default numbers.
    labels: Sequence[Any] | None = None


class Alignment(NamedTuple):
    """The order that `align` found for several axes."""

    #: The labels in the common order, as the user gave them, or None if nothing is named.
    labels: list[Any] | None
    #: For each axis, the position in it of each entry of the common order.
    orders: list[Array]


def is_frame(data: Any) -> bool:
    """Is it a pandas data frame?"""
    return all(hasattr(data, attribute) for attribute in ("columns", "index", "to_numpy"))


def is_series(data: Any) -> bool:
    """Is it a pandas series?"""
    return hasattr(data, "index") and hasattr(data, "to_frame")


def is_labelled(data: Any) -> bool:
    """Is it a dict, a series or a data frame?"""
    return isinstance(data, Mapping) or (hasattr(data, "index") and hasattr(data, "to_numpy"))


def is_integer(label: Any) -> bool:
    """Is it an integer of Python's or numpy's? A bool does not count."""
    return isinstance(label, Integral) and not isinstance(label, bool)


def labels_of(index: Any) -> Sequence[Any]:
    """Return a pandas index as the labels of an `Axis`: a range, or integers and tidy text."""
    numbers = range(len(index))
    if list(index) == list(numbers):
        return numbers
    return [label if is_integer(label) else tidy_name(label) for label in index]


def as_text(labels: Sequence[Any] | None) -> list[str] | None:
    """Return the labels as strings, or None if there are none."""
    return None if labels is None else [str(label) for label in labels]


def split_labels(source: str, data: Any) -> tuple[Axis, list[Any]]:
    """Return the first axis and the entries of a list, array, dict, series or data frame."""
    if isinstance(data, Mapping):
        return Axis(source, len(data), labels_of(list(data))), list(data.values())
    if not is_labelled(data):
        entries = list(data)
        return Axis(source, len(entries)), entries
    entries = [row for _, row in data.iterrows()] if is_frame(data) else list(data)
    return Axis(source, len(entries), labels_of(data.index)), entries


def _keys(labels: Sequence[Any]) -> list[str]:
    return [name_key(label) for label in labels]


def is_numbering(labels: Sequence[Any]) -> bool:
    """Are the labels the numbers from 0, in any order?"""
    return set(_keys(labels)) == set(_keys(range(len(labels))))


def share_a_label(labels: Sequence[Any], others: Sequence[Any]) -> bool:
    return not set(_keys(labels)).isdisjoint(_keys(others))


def has_repeats(labels: Sequence[Any]) -> bool:
    return len(set(_keys(labels))) < len(labels)


def without_shared_repeats(axes: Sequence[Axis]) -> list[Axis]:
    """Return the axes, without their labels if those are all one list that has repeats.

    That is what the columns of one data frame have if its index has repeats. Such an index names
    nothing, and the columns are in one order already.
    """
    indexes = [list(axis.labels) for axis in axes if axis.labels is not None]
    if indexes and has_repeats(indexes[0]) and all(index == indexes[0] for index in indexes):
        return [axis._replace(labels=None) for axis in axes]
    return list(axes)


def goes_by_row(axis: Axis, places: Sequence[Any] | None) -> bool:
    """Should an input's rows be matched to the places by position, rather than by label?

    `places` are the places' labels, if they have any. Sorting a data frame shuffles its row
    numbers, so those count as labels only if the places are labelled by such numbers too. Where
    shuffled numbers are ignored, the user is warned.
    """
    if axis.labels is None:
        return True
    if places is None and has_repeats(axis.labels):
        return True
    if not is_numbering(axis.labels):
        return False
    if places is not None and is_numbering(places):
        return False
    if not isinstance(axis.labels, range):
        warnings.warn(
            f"the rows of {axis.source} are taken in their order, since the costs are not labelled "
            "by its index; say so with .reset_index(drop=True), or use .sort_index() to go by the "
            "index",
            stacklevel=5,
        )
    return True


def align(axes: Sequence[Axis], noun: str, names: Sequence[Any] | None = None) -> Alignment:
    """Match the axes by their labels, and return their common order.

    The first labelled axis sets the order. Axes without labels go by position.

    Args:
        axes: One axis for each input.
        noun: What the entries are, in the plural, for messages.
        names: The user's names for the entries. If they are the same as the labels, they set the
            order instead. Otherwise they rename the entries.

    Raises:
        ValueError: If the axes differ in their sizes or their labels, if the names do not fit, or
            if it is unclear which order the axes without labels are in.
    """
    labelled = _labelled_axes(axes)
    leader = labelled[0] if labelled else axes[0]
    common_labels = leader.labels if labelled else None
    is_ordered_by_names = False
    if names is not None:
        names = _names_as_list(names, common_labels)
        check_names(names, leader.size, noun)
        if common_labels is not None:
            is_ordered_by_names = set(_keys(names)) == set(_keys(common_labels))
            if is_ordered_by_names:
                common_labels = names
            else:
                _check_renaming(names, leader)

    # An axis without labels could be in the order of any labelled one, so those have to agree,
    # unless the names have settled the order.
    may_reorder = is_ordered_by_names or len(labelled) == len(axes)
    orders = []
    for axis in axes:
        if any(axis is each for each in labelled):
            own_labels = axis.labels or ()
            order = order_by_name(common_labels or (), leader.source, own_labels, axis.source)
        else:
            order = np.arange(axis.size)
        _check_same_size(axes[0], axis, noun)
        is_reordered = (order != np.arange(axis.size)).any()
        if is_reordered and not may_reorder:
            raise InputError(
                f"{leader.source} and {axis.source} list the {noun} in different orders, so values "
                "without names cannot be matched to them; add names",
                axis.source,
            )
        orders.append(order)

    if names is not None:
        return Alignment(names, orders)
    if common_labels is None or isinstance(common_labels, range):
        return Alignment(None, orders)
    return Alignment(list(common_labels), orders)


def _labelled_axes(axes: Sequence[Axis]) -> list[Axis]:
    """Return the axes that are to be matched by label.

    The default numbers of pandas count as labels only beside the same numbers in another order.
    """
    with_labels = [axis for axis in axes if axis.labels is not None]
    with_own_labels = [axis for axis in with_labels if not isinstance(axis.labels, range)]
    if with_own_labels and is_numbering(with_own_labels[0].labels or ()):
        return with_labels
    return with_own_labels


def _names_as_list(names: Any, labels: Sequence[Any] | None) -> list[Any]:
    """Return the user's names as a list.

    A series of new names whose index holds the labels gives each label its name, so it is put
    into the order of the labels. Any other names keep their own order.
    """
    if not is_series(names) or labels is None:
        return list(names)
    axis, entries = split_labels("names", names)
    index = axis.labels or ()
    label_keys = sorted(_keys(labels))
    is_indexed_by_labels = sorted(_keys(index)) == label_keys
    are_new_names = sorted(_keys(entries)) != label_keys
    if is_indexed_by_labels and are_new_names:
        return [entries[i] for i in order_by_name(labels, "the costs", index, "names")]
    return entries


def _check_renaming(names: Sequence[Any], axis: Axis) -> None:
    """Refuse new names of which one is the label of another entry, as that is likely a mix-up.

    Row numbers as labels, and integers as names, may overlap by chance and are let through.
    """
    labels = axis.labels or ()
    if is_numbering(labels) or all(map(is_integer, names)):
        return
    position_of_label = {key: i for i, key in enumerate(_keys(labels))}
    for i, name in enumerate(names):
        position = position_of_label.get(name_key(name))
        if position is not None and position != i:
            raise InputError(
                f"{tidy_name(name)!r} is number {i} of the names given, but number {position} in "
                f"{axis.source}, whose other labels differ; give the same names, or none",
                axis.source,
            )


def _check_same_size(first: Axis, axis: Axis, noun: str) -> None:
    if axis.size != first.size:
        raise InputError(
            f"all inputs need the same {noun}, but {first.source} has {first.size} and "
            f"{axis.source} has {axis.size}",
            axis.source,
        )


def in_order_of(names: Sequence[Any], where: str, values: Any, source: str) -> Any:
    """Return a dict or a series as a list in the order of `names`. Other values stay as they are.

    `where` and `source` say where the names and the values come from, for messages.
    """
    if not is_labelled(values):
        return values
    axis, entries = split_labels(source, values)
    _, order = align([Axis(where, len(names), names), axis], "entries").orders
    return [entries[i] for i in order]


def by_column_of(table: Any, values: Any, source: str) -> Any:
    """Return one value for each column of a front, in the columns' order if both have labels.

    If only the values have labels, a dict is refused, and a series goes by order with a warning.
    """
    if is_frame(table):
        return in_order_of(labels_of(table.columns), "the table's columns", values, source)
    if isinstance(values, Mapping):
        raise InputError(f"{source} can be a dict only if F is a data frame; give a list", source)
    if is_series(values) and not isinstance(labels_of(values.index), range):
        warnings.warn(f"F has no column names, so the {source} go by their order", stacklevel=3)
    return values
