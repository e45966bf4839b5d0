"""The parts of the Your bond page: its inputs, its example and its answer."""
