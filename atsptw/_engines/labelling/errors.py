"""Why a piece of labelling did not finish. Neither reaches the user."""


class StoppedError(Exception):
    """The search has stopped."""


class TooLargeError(Exception):
    """A relaxation needs more memory than is allowed, or its clock does not end its paths."""

    def __init__(self, counts_time: bool) -> None:
        super().__init__()
        self.counts_time = counts_time
