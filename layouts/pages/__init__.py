"""One module for each page. Each defines `PAGE`."""
