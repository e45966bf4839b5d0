"""From a user's own market data to the inputs of a scenario."""
