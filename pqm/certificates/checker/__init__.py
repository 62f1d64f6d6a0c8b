"""Check a pqm certificate: work out a covering model's optimal cost and its number of optima, in integers.

`python3 -I -S check.py FILE` prints one JSON object, or exits 1 and names the line that fails. It needs only
Python 3.11. pqm's docs/certificates.md gives the format, and the whole argument that the steps are sound.

A cover is a set of columns that has at least each row's demand of that row's columns. An optimum is a cover
of least cost. A certificate holds a model, and a proof that takes it apart step by step. The steps are only
hints: each is checked, and every cost and count is worked out here.

Call a problem honest if each of its optima gives every row that is marked tight exactly its demand. The
model is honest, since it has no marks. Every step is written to keep two things true:

1. A value with a count counts one or more different covers, all of the cost stated.
2. For an honest problem, a value with a count is its optimal cost and its number of optima, and a value
   without one is not above its optimal cost.
"""
