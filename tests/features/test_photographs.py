"""Folders and zips of pictures, on the real model."""

import io
import shutil

import numpy as np
import pytest
from PIL import Image

from ltmr_core import InputError, cluster
from ltmr_core.features.new_rows import read_new_rows
from ltmr_core.features.preparation import prepare_new
from ltmr_core.images.samples import load_image_sample
from ltmr_core.io import ReadOptions, read_data, read_file
from ltmr_core.readers.albums import pack, thumbnail

EMBED = ReadOptions(embed=True)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    root = tmp_path_factory.mktemp("photos")
    for sample in ("coffee", "flower"):
        (root / sample).mkdir()
        image = Image.fromarray(load_image_sample(sample).pixels).reduce(2)
        image.save(root / sample / "a.JPG")
        image.transpose(Image.Transpose.FLIP_LEFT_RIGHT).convert("L").save(root / sample / "b.png")
    (root / "coffee/broken.jpg").write_bytes((root / "coffee/a.JPG").read_bytes()[:600])
    (root / "._a.jpg").write_text("hidden")
    (root / "notes.txt").write_text("not a picture")
    return root


def test_a_folder_has_a_row_for_each_picture_and_is_left_alone(folder):
    before = {path: path.stat().st_mtime_ns for path in folder.rglob("*")}
    dataset = read_data(folder, options=EMBED)
    assert dataset.names.tolist() == [
        "coffee/a.JPG",
        "coffee/b.png",
        "flower/a.JPG",
        "flower/b.png",
    ]
    assert dataset.truth.tolist() == ["coffee", "coffee", "flower", "flower"]
    assert (dataset.values @ dataset.values.T).argsort(axis=1)[:, -2].tolist() == [1, 0, 3, 2]
    output = dataset.with_clusters(np.array([0, 0, 1, 1])).set_index("file")["cluster"]
    assert output["coffee/broken.jpg"] == -1
    assert "'notes.txt'" in dataset.remarks[0] and "'coffee/broken.jpg'" in dataset.remarks[1]
    assert before == {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


def test_a_zip_reads_as_its_folder_and_takes_new_pictures(folder, tmp_path):
    dataset = read_data(shutil.make_archive(tmp_path / "photos", "zip", folder), options=EMBED)
    assert np.array_equal(dataset.values, read_data(folder, options=EMBED).values)
    rows = prepare_new(
        read_new_rows(folder / "flower", "", dataset.preparation), dataset.preparation
    )
    assert np.array_equal(rows.values, dataset.values[2:])
    with pytest.raises(InputError, match="folder or a zip of pictures"):
        read_new_rows(b"file\na.jpg\nb.jpg", "", dataset.preparation)


def test_large_pictures_are_packed_small_and_upright_under_names_of_their_own():
    stream, exif = io.BytesIO(), Image.Exif()
    exif[0x0112] = 6  # taken with the camera on its side
    noise = np.random.default_rng(0).integers(256, size=(600, 1200, 3), dtype=np.uint8)
    Image.fromarray(noise).save(stream, "JPEG", exif=exif)
    album = read_file(pack(["a.jpg", "a.jpg"], lambda _: stream.getvalue())).album
    assert album.names == ("a (2).jpg", "a.jpg")
    assert Image.open(io.BytesIO(album.content(0))).size == (400, 800)
    assert Image.open(io.BytesIO(thumbnail(album, 0, 64))).size == (32, 64)


def test_nothing_is_downloaded_unasked(monkeypatch, tmp_path):
    monkeypatch.setattr("ltmr_core.models.loading._cached_folder", lambda _: None)
    with pytest.raises(InputError, match="no pictures"):
        read_data(tmp_path)
    Image.new("RGB", (9, 9), "teal").save(tmp_path / "new.png")
    with pytest.raises(InputError, match=r"88 MB.*--embed"):
        read_data(tmp_path)


def test_a_report_names_no_file_or_folder_unless_asked(folder, tmp_path):
    study, page = cluster(folder, embed=True), tmp_path / "report.html"
    study.report(page)
    assert "a.JPG" not in page.read_text() and "coffee" not in page.read_text()
    study.report(page, columns=["file"])
    assert "a.JPG" in page.read_text()
