"""One module for each page. Each declares a `parts.Page`, which `layouts.shell` finds."""
