"""Exceptions that the compiled module raises."""


class LackOfMemory(MemoryError, RuntimeError):
    """A curve needs more memory than the process may have."""
