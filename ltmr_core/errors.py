"""The one error that bad input raises."""


class InputError(ValueError):
    """Data or a setting that cannot be used. The message is plain text: cause, then remedy."""
