"""The library's one exception."""


class ActuarialError(ValueError):
    """The arguments describe something that has no actuarial value."""
