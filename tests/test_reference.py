"""The manual's reference is made from docstrings, so these must describe every argument."""

import inspect
import re

import pytest

import pymoo_pad
from pymoo_pad import operators, picks, plots, presets


def public_callables():
    for module in (pymoo_pad, operators, picks, plots, presets):
        for name in module.__all__:
            thing = getattr(module, name)
            yield name, thing
            for method in vars(thing) if inspect.isclass(thing) else ():
                if not method.startswith("_") and inspect.isroutine(getattr(thing, method)):
                    yield f"{name}.{method}", getattr(thing, method)


def own_arguments(thing):
    """Of a class, those of a constructor that we wrote."""
    function = thing.__init__ if inspect.isclass(thing) else thing
    if not getattr(function, "__module__", "").startswith("pymoo_pad"):
        return set()
    return set(inspect.signature(function).parameters) - {"self"}


CALLABLES = dict(public_callables())


@pytest.mark.parametrize("name", CALLABLES)
def test_every_argument_is_documented(name):
    thing = CALLABLES[name]
    assert thing.__doc__
    documented = set(re.findall(r"(?m)^    \**(\w+):", inspect.getdoc(thing)))
    assert own_arguments(thing) <= documented
