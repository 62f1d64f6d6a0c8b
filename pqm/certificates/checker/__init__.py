"""Check a pqm certificate: work out a covering model's optimal cost and its number of optima, in integers.

`python3 -I -S check.py FILE` prints one JSON object, or exits 1 and names the line that fails. It needs only
Python 3.11. pqm's docs/certificates.md gives the format, and the whole argument that the steps are sound.

A cover is a set of columns that has at least each row's demand of that row's columns. An optimum is a cover
of least cost. A certificate holds a model, and a proof that takes it apart step by step. The steps are only
hints: each is checked, and every cost and count is worked out here. A certificate may also ask for the covers
near the optimum, for the best placements within a budget, or for the optimal cost alone. It may state a
network and a rule of zero injection, and then speaks only of the covers that obey the rule.

A proof gives its problem a value: a set of covers, and a cost called its horizon. Take any margin r of 0 or
more, and call a cover wanted if it costs at most r above the optimum. Call the problem honest if each wanted
cover gives every row that is marked tight exactly its demand. The model is honest for every r, since it has
no marks. Every step is written to keep two things true:

1. The set holds only true covers of the problem, each once.
2. For each r at which the problem is honest, the set holds every wanted cover under the horizon.
"""
