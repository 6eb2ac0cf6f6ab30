"""Functions that are given by a keyword and parameters, and not by a table.

Each has a definition, which evaluates it, and an exact decomposition into small tables over hidden
variables, which the solver sees. They are penalties: added when minimising, else subtracted.
"""
