import numpy as np

from pages.components import keeping


def test_work_comes_back_only_for_its_secret_and_as_a_copy():
    shelf, work = keeping.Shelf(), {"kept": {"Table": 1}}
    shelf.put("mine", work, 0)
    shelf.get("mine")["kept"].clear()
    assert shelf.get("mine") == {"kept": {"Table": 1}}
    assert shelf.get("yours") is None


def test_idle_and_surplus_work_goes_but_never_the_newest(monkeypatch):
    monkeypatch.setattr(keeping, "MAX_BYTES", 1_000)
    shelf, late = keeping.Shelf(), keeping.MAX_IDLE_SECONDS + 100
    shelf.put("idle", {}, 0)
    shelf.put("small", {"data": np.zeros(10)}, late)
    assert (shelf.get("idle"), bool(shelf.get("small"))) == (None, True)
    shelf.put("large", {"data": np.zeros(500)}, late + 100)
    assert (shelf.get("small"), bool(shelf.get("large"))) == (None, True)
