"""A list of bonds, taken to its rate risk under each theory of default.

`bonds` gives each bond's figures, with `durations` for the model's. `totals` adds them up.
"""
