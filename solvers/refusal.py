"""The one error that users see."""


class Refusal(Exception):
    """Input that Footfall cannot work with. The message is one sentence: the cause, and the way out."""


class NoSolution(Refusal):
    """A well-formed problem for which the solver found no answer."""
