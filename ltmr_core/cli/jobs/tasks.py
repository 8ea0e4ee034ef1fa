"""The work on one file. `ltmr cluster`, `batch` and `sweep` share it, and so agree."""

from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any

from ltmr_core.arrays import Ints
from ltmr_core.clustering import Clustering
from ltmr_core.errors import InputError
from ltmr_core.features.dataset import Dataset
from ltmr_core.features.describing import describe
from ltmr_core.graph import SimilarityGraph
from ltmr_core.metrics import adjusted_rand_index
from ltmr_core.pipeline import analyse, graph_stage, rounding_stage, spectrum_stage
from ltmr_core.readers.options import ReadOptions
from ltmr_core.readers.writing import table_bytes
from ltmr_core.settings import Settings
from ltmr_core.spectrum import Spectrum
from ltmr_core.study.sources import File
from ltmr_core.study.study import new_study

if TYPE_CHECKING:
    from ltmr_core.images.settings import ImageSettings


@dataclass(frozen=True)
class Result:
    content: bytes  # of the output file
    facts: dict[str, Any]  # its row in summary.csv


def load_dataset(data: bytes, name: str, options: ReadOptions, settings: Settings) -> Dataset:
    return new_study(File(name, data, options), asdict(settings)).as_read


def fitted_to(dataset: Dataset, settings: Settings) -> Settings:
    if "metric" in dataset.graph_settings and settings.similarity == "precomputed":
        raise InputError("Distances are not similarities. Use local, knn or gaussian on them.")
    return replace(settings, **dataset.graph_settings)


def agreement_with_labels(dataset: Dataset, labels: Ints) -> float | None:
    """The adjusted Rand index, over the rows whose class is known."""
    truth = dataset.true_labels
    if truth is None or not (known := truth != "").any():
        return None
    return round(adjusted_rand_index(truth[known], labels[known]), 4)


def table_result(
    dataset: Dataset,
    clustering: Clustering,
    remarks: tuple[str, ...],
    confidence: bool,
) -> Result:
    frame = dataset.with_clusters(clustering.labels, clustering.confidence if confidence else None)
    facts = {
        "clusters": clustering.n_clusters,
        "q": int(clustering.q),
        "rows": len(frame),
        "unassigned": int((~dataset.usable).sum()),
        "ari": agreement_with_labels(dataset, clustering.labels),
        "remarks": " ".join(remarks),
    }
    return Result(table_bytes(frame), facts)


def cluster_file(
    data: bytes, name: str, options: ReadOptions, settings: Settings, confidence: bool
) -> Result:
    dataset = load_dataset(data, name, options, settings)
    analysis = analyse(dataset.values, fitted_to(dataset, settings))
    remarks = (*describe(dataset), *dataset.remarks, *analysis.remarks)
    return table_result(dataset, analysis.clustering, remarks, confidence)


def segment_file(data: bytes, settings: "ImageSettings") -> Result:
    from ltmr_core.images import labels_png, read_image, segment_image

    found = segment_image(read_image(data), **asdict(settings))
    facts = {"clusters": found.n_segments, "remarks": " ".join(found.remarks)}
    return Result(labels_png(found.labels), facts)


def find_spectrum(values: Any, settings: Settings) -> tuple[SimilarityGraph, Spectrum]:
    graph = graph_stage(values, settings)
    return graph, spectrum_stage(graph, settings)


def round_shared(
    graph: SimilarityGraph, spectrum: Spectrum, settings: Settings
) -> tuple[Clustering, tuple[str, ...]]:
    analysis = rounding_stage(graph, spectrum, settings)
    return analysis.clustering, analysis.remarks
