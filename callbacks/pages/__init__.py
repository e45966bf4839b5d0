"""One module for each page. Each defines `panels`, which answers a `Request` while it is open."""
