import io
import json
import zipfile

import numpy as np
import pytest

from ltmr_core import InputError
from ltmr_core.project import Project, read_project, write_project
from ltmr_core.study import project_file as file
from ltmr_core.study.edits import Edit

PICTURE = Project(
    kind="picture",
    name="é.png",
    source=b"\x89PNG",
    labels=np.array([[0, 1], [1, 1]]),
    names={1: "Sky"},
    settings={"delta": 0.2},
    edits=(Edit("rename", (np.r_[1, 2, 3],), "Sky"), Edit("move", (np.r_[0], np.r_[1, 2]))),
    choices={"level": 2},
    arrays={"marks": np.eye(2, dtype=np.uint8)},
)


def changed(record=None, **members):
    """The picture's file, with some of its record or members replaced."""
    with zipfile.ZipFile(io.BytesIO(file.project_bytes(PICTURE))) as archive:
        content = {name: archive.read(name) for name in archive.namelist()}
    content["ltmr-project.json"] = json.dumps(
        json.loads(content["ltmr-project.json"]) | (record or {})
    )
    for name, array in members.items():
        np.save(stream := io.BytesIO(), array, allow_pickle=True)
        content[f"{name}.npy"] = stream.getvalue()
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, data in content.items():
            archive.writestr(name, data)
    return stream.getvalue()


def test_all_that_is_written_is_read(tmp_path):
    write_project(PICTURE, tmp_path / "p.ltmr")
    assert file.is_project((tmp_path / "p.ltmr").read_bytes())
    read = read_project(tmp_path / "p.ltmr")
    for name in ("kind", "name", "source", "names", "settings", "choices"):
        assert getattr(read, name) == getattr(PICTURE, name)
    assert read.labels.tolist() == [[0, 1], [1, 1]]
    assert read.arrays["marks"].tolist() == [[1, 0], [0, 1]]
    assert [(e.kind, e.name, [g.tolist() for g in e.groups]) for e in read.edits] == [
        ("rename", "Sky", [[1, 2, 3]]),
        ("move", "", [[0], [1, 2]]),
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (changed({"version": 4}), "Upgrade"),
        (changed({"kind": "sound"}), "its kind"),
        (changed({"settings": []}), "not a whole project"),
        (changed({"edits": [{"kind": "shred", "name": "", "sizes": [6]}]}), "no edit"),
        (changed(labels=np.array([{}, {}])), "type of labels"),
        (changed(labels=np.array([0, 1, 2, 10**9])), "its labels"),
        (changed(edits=np.arange(6) * 9), "its edits"),
        (b"x,y\n1,2", "not a whole project"),
    ],
    ids=range(8),
)
def test_an_unusable_file_is_refused_with_its_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        read_project(content)


def test_damage_anywhere_is_refused_or_harmless():
    whole = file.project_bytes(PICTURE)
    for place in range(0, len(whole), 7):
        with pytest.raises(InputError):
            read_project(whole[:place])
        try:
            read = read_project(whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :])
        except InputError:
            continue
        assert (read.labels.tolist(), read.source) == (PICTURE.labels.tolist(), PICTURE.source)


def test_the_size_limit_holds_both_ways_and_spares_the_earlier_file(tmp_path, monkeypatch):
    path = tmp_path / "p.ltmr"
    write_project(PICTURE, path)
    before = path.read_bytes()
    monkeypatch.setattr(file, "MAX_PROJECT_BYTES", 500)
    for attempt in (lambda: read_project(path), lambda: write_project(PICTURE, path)):
        with pytest.raises(InputError, match="at most"):
            attempt()
    assert path.read_bytes() == before
