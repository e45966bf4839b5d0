"""Putting the dashboard on a network: the application, its guard, and the servers that run it."""


class CannotServe(Exception):
    """The server cannot start. The text names the cause and the way out."""
