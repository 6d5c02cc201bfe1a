"""The Pareto neighbourhoods of a tour.

`pareto_moves` is the default one, made of `move_pool` and `recombination`, and `two_exchange` is
the paper's. They only find moves. A *visit* prices a move's neighbour and builds it: see
`neighbours` for the plain kind of visit, and `both_ways` and `choices` for the other two.
"""
