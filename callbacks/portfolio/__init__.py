"""From a list of holdings, which is never kept, to the answer of the Portfolio page."""
