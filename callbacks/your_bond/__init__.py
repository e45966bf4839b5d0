"""From the inputs of the Your bond page, and the files that fill them, to its answer."""
