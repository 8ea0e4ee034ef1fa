"""Keep the address bar and the session in step."""


def read_link() -> None:
    """Take the sample and settings from the address, once per visit."""
