import pytest

from ltmr_core.cache import Cache
from ltmr_core.present.lessons.catalogue import LESSONS
from ltmr_core.present.lessons.lab import Lab


@pytest.fixture(scope="session")
def lab():
    return Lab(Cache(max_bytes=10**8, max_entries=1000))


@pytest.fixture(scope="session")
def run(lab):
    """`run("graph", k=2)` is that lesson's `Display` at that setting."""
    return lambda slug, **values: LESSONS[slug].run(lab, **values)
