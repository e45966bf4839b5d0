"""Dick-Nielsen's filter for TRACE trade reports, run out of core on DuckDB.

`loading` reads a file into the tables `raw` (its text) and `reports` (what the rules compare).
`rules` deletes from `reports`, and `cleaning` writes out the rows of `raw` that are left.
"""
