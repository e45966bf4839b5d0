"""The one reader for users' files.

`rows` turns bytes into rows of cells and `numbers` reads those cells; both serve any table.
`table` finds the dates and columns among the rows. Nothing is written to disk or cached.
"""
