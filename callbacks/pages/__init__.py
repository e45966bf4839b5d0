"""One module for each page that computes something, named by the page's id.

Each defines `panels`, which answers a `Request` while the page is open. One whose charts are not
of the bond in the side panel also defines `caption`.
"""
