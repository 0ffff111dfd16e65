"""What a notebook shows of an object."""


def html(shown: object) -> str | None:
    """None leaves the object to its `repr`."""
    return None


def latex(shown: object) -> str | None:
    """None leaves the object to its `repr`."""
    return None
