"""Projects of versions 1 and 2, brought up to the current one.

They hold the user's file, and a label for each row that their release made of it. Today's reader
may guess otherwise, so its guesses give way, one at a time, until the rows fit the labels. The
labels, names and edits then stand as they were saved, whatever the method would find today.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import Element, tostring

import numpy as np

from ltmr_core.arrays import Ints
from ltmr_core.data import Data, Notes
from ltmr_core.data.building import understood
from ltmr_core.errors import InputError
from ltmr_core.features.edge_lists import why_edges
from ltmr_core.features.preparation import prepare
from ltmr_core.features.prepared import Prepared
from ltmr_core.models.catalogue import vision_model
from ltmr_core.models.embeddings import Embeddings, key_of
from ltmr_core.readers.delimited import guess_separator, read_delimited, sample_lines
from ltmr_core.readers.graphs import parse_xml, xml_root
from ltmr_core.readers.options import KINDS, File, ReadOptions
from ltmr_core.readers.reading import read_file, read_pictures
from ltmr_core.readers.single_cell import ALL_FEATURES
from ltmr_core.readers.storing import to_record
from ltmr_core.study.project_file import Project

MARKS_OF_PAGE = "marks-of-page-"

_OLD_DEFAULTS = {"scale": "none", "missing": "skip"}  # only other options were stored
_AUTOMATIC_NEIGHBOURS = 10  # the old default, which reached farther where the data asked for it


def upgraded(project: Project) -> Project:
    """With its data read and its preparation fitted, if it does not hold them yet."""
    if project.data is not None:
        return project
    upgrade = _picture if project.kind == "picture" else _table
    return replace(upgrade(project), source=b"")


def misfit(labels: Ints, dataset: Prepared) -> InputError | None:
    """Why these labels cannot be of these rows."""
    if labels.shape != (dataset.n_rows,):
        found = f"its table reads as {dataset.n_rows:,} rows"
    elif n_lost := np.count_nonzero(labels[~dataset.usable] >= 0):
        found = f"{n_lost:,} of them are for rows that cannot be used"
    else:
        return None
    return InputError(
        f"The project has {labels.size:,} labels, but {found}. "
        "`ltmr_core.project.read_project` can still take out both the table and the labels."
    )


def _table(project: Project) -> Project:
    stored = {name: value for name, value in project.options.items() if value is not None}
    is_version_1 = stored.pop("legacy", False) is True or "origin" not in project.choices
    options = ReadOptions.from_json(_OLD_DEFAULTS | stored)
    origin = project.choices.get("origin", "memory" if project.choices.get("is_pasted") else "file")
    file = File(project.name if origin == "file" else "", project.source)
    dataset, options = _fitting_dataset(project, file, options, is_version_1)
    settings = dict(project.settings)
    if settings.get("n_neighbors") == _AUTOMATIC_NEIGHBOURS:
        del settings["n_neighbors"]
    return replace(
        project,
        data=to_record(dataset.source),
        preparation=dataset.preparation.to_record(),
        options=options.to_json(),
        settings=settings,
        choices={**project.choices, "origin": origin},
    )


def _fitting_dataset(
    project: Project, file: File, stored: ReadOptions, is_version_1: bool
) -> tuple[Prepared, ReadOptions]:
    """If no reading fits, the error is that of the first."""
    errors: list[InputError] = []
    for data, parsed in _parsings(file, stored, is_version_1, errors):
        embeddings = _embeddings(project, data, parsed)
        for options in _meanings(data, parsed, is_version_1):
            try:
                dataset = prepare(data, options, embeddings=embeddings, is_plain=True)
                if dataset.n_rows == len(project.labels) and misfit(project.labels, dataset):
                    options = replace(options, missing="keep")
                    dataset = prepare(data, options, embeddings=embeddings, is_plain=True)
            except InputError as error:
                errors.append(error)
                continue
            if (problem := misfit(project.labels, dataset)) is None:
                return dataset, options
            errors.append(problem)
    raise errors[0]


def _parsings(
    file: File, stored: ReadOptions, is_version_1: bool, errors: list[InputError]
) -> Iterator[tuple[Data, ReadOptions]]:
    """The file's cells, in the likeliest way first."""
    content = _with_outer_nodes(file.content) if is_version_1 else file.content

    def read(**changes: Any) -> Iterator[tuple[Data, ReadOptions]]:
        options = replace(stored, **changes)
        try:
            yield read_file(content, file.name, options), options
        except InputError as error:
            errors.append(error)

    first = list(read())
    if not first and b"\0" in content:  # version 1 passed over the holes of a damaged text file
        content = content.replace(b"\0", b"")
        first = list(read())
    sheets = first[0][0].notes.sheets if first and stored.sheet is None else ()
    if ALL_FEATURES in sheets:  # antibodies and tags were counted among the genes
        yield from read(sheet=ALL_FEATURES)
    yield from first
    for sheet in sheets:
        yield from read(sheet=sheet)
    for header in (False, True) if stored.header is None else ():
        yield from read(header=header)
    with suppress(InputError):  # version 1 knew fewer formats, and took the others for tables
        text, notes = "\n".join(content.decode(errors="replace").splitlines()) + "\n", Notes()
        options = replace(stored, separator=stored.separator or guess_separator(sample_lines(text)))
        yield understood(read_delimited(text, options, notes), notes, stored.decimal), options


def _meanings(data: Data, options: ReadOptions, is_version_1: bool) -> Iterator[ReadOptions]:
    """What the rows may have been taken for."""
    if options.kind == "edges" or why_edges(data):
        options = replace(options, distances=False)
    if is_version_1 and options.bipartite is None:
        yield replace(options, bipartite=False)
    yield options
    for kind in KINDS if options.kind is None else ():
        yield replace(options, kind=kind)
    if options.kind in (None, "edges") and options.columns is None:
        for bipartite in (False, True):
            ends = tuple(data.frame.columns[:2])
            yield replace(options, kind="edges", columns=ends, bipartite=bipartite)


def _with_outer_nodes(content: bytes) -> bytes:
    """Of GraphML's nested graphs, version 1 entered only yEd's open groups, in NetworkX's order."""
    if not re.match(xml_root("graphml"), text := content[:100_000].decode("utf-8-sig", "replace")):
        return content
    root = parse_xml(text if len(content) <= 100_000 else content.decode("utf-8-sig", "replace"))
    if (outer := root.find("graph")) is None or outer.find(".//graph") is None:
        return content
    nodes: dict[str, Element] = {}
    edges: list[Element] = []

    def enter(graph: Element) -> None:
        for node in graph.findall("node"):
            nodes[node.get("id", "")] = node
            for inner in node.findall("graph"):
                node.remove(inner)
                if node.get("yfiles.foldertype") == "group":
                    enter(inner)
        for edge in graph.findall("edge"):
            edge.attrib.setdefault("directed", str(graph.get("edgedefault") == "directed").lower())
            edges.append(edge)
            for end in (edge.get("source", ""), edge.get("target", "")):
                nodes.setdefault(end, Element("node", id=end))

    enter(outer)
    outer[:] = [*nodes.values(), *edges]
    return tostring(root, "utf-8")


def _embeddings(project: Project, data: Data, options: ReadOptions) -> Embeddings | None:
    """An album's pictures have since lost their camera's notes, and so have other digests."""
    found, album = Embeddings.from_arrays(project.arrays), data.album
    if found is None or album is None or len(album.names) != len(found.keys):
        return found
    model = vision_model(options.model)
    keys = b"".join(key_of(model, album.content(row)) for row in range(len(album.names)))
    return replace(found, keys=np.frombuffer(keys, np.uint8).reshape(found.keys.shape))


def _picture(project: Project) -> Project:
    from ltmr_core.readers.tiffs import page_of_plane

    page, counts = project.options.get("page") or 1, project.choices.get("counts", {})
    if isinstance(page, int):  # version 1 counted each channel as a page, and 2 those of a QPTIFF
        page = page_of_plane(project.source, page, only_qptiff="thing_size" in project.settings)
    if not isinstance(counts, dict):
        raise InputError("The marks of its pages are damaged. Save it again.")
    pages = {number: {"n_segments": count} for number, count in counts.items()}
    return replace(
        project,
        data=to_record(read_pictures([File(project.name, project.source)])),
        options={**project.options, "page": page},
        choices={**project.choices, "pages": pages},
    )
