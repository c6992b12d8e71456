"""Immutable values: the network, the ballots, the election, the spread and the problem."""
