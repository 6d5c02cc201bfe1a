"""The parts that algorithms are composed of.

A phase is called with the search. It is a function, or a dataclass that holds its tuned numbers
and any state that it keeps from call to call.
"""
