"""The one error that the mathematics raises."""


class ActuarialError(ValueError):
    """A calculation cannot be made on these inputs.

    `argument` names the argument at fault, where one alone is.
    """

    def __init__(self, message: str, argument: str | None = None) -> None:
        super().__init__(message)
        self.argument = argument
