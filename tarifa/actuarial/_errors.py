"""The one error that the mathematics raises."""


class ActuarialError(ValueError):
    """A calculation cannot be made on these inputs.

    `argument` names the argument at fault, where one alone is.
    """

    def __init__(self, message: str, argument: str | None = None) -> None:
        super().__init__(message)
        self.argument = argument


class Refusal(ActuarialError):  # noqa: N818 - callers know it as an ActuarialError
    """Its text is English. `key` and `values` let a caller word it in another language."""

    def __init__(self, key: str, /, *, argument: str | None = None, **values: object) -> None:
        # An unpickled error is given its finished text, which is no template.
        super().__init__(key.format(**values) if values else key, argument)
        self.key, self.values = key, values
