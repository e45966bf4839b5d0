"""Where the cache keeps its bytes: in this process, and in a Redis that workers share."""
