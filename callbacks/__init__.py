"""What the pages do: thin callbacks, and the cache in front of `pricing`."""
