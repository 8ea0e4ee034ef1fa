"""The project's terms in plain words, for the glossary page and for every help text."""

from dataclasses import dataclass

# What a reader types who has no Greek keys, or spells otherwise.
_SPELLED = {"δ": "delta", "σ": "sigma", "λ": "lambda", "ε": "epsilon"}
_SPELLED |= {"neighbour": "neighbor", "normalis": "normaliz", "–": " ", "-": " ", "_": " "}


@dataclass(frozen=True)
class Term:
    name: str
    short: str  # one sentence of plain text
    more: str = ""
    lesson: str = ""  # the slug of the lesson that shows it


def explain(key: str) -> str:
    """A term's whole entry, as a help text.

    >>> explain("support")
    'The points where a vector is not 0.'
    """
    return f"{GLOSSARY[key].short} {GLOSSARY[key].more}".strip()


def find_terms(wanted: str) -> list[Term]:
    """The entries that hold these letters: first those that have them in their name.

    >>> find_terms("Lambda")[0].name
    'Eigenvalue, λ'
    """
    wanted = _spelled(wanted).strip()
    found = (t for t in GLOSSARY.values() if wanted in _spelled(f"{t.name} {t.short} {t.more}"))
    return sorted(found, key=lambda term: (wanted not in _spelled(term.name), term.name.casefold()))


def terms_of(slug: str) -> list[Term]:
    """Those that a lesson brings in."""
    return [term for term in GLOSSARY.values() if term.lesson == slug]


def _spelled(text: str) -> str:
    text = text.casefold()
    for written, typed in _SPELLED.items():
        text = text.replace(written, typed)
    return text


GLOSSARY = {
    "similarity": Term(
        "Similarity",
        "A number that says how alike two points are; 0 means unrelated.",
        "The similarities of all pairs fill the matrix S.",
        "graph",
    ),
    "knn": Term(
        "k-NN similarity",
        "1 if either point is among the other's k nearest neighbours, and otherwise 0.",
        lesson="graph",
    ),
    "gaussian": Term(
        "Gaussian similarity",
        "Nearly 1 for points that almost touch, fading smoothly with distance at a rate set by σ.",
        lesson="graph",
    ),
    "epsilon": Term("ε-graph", "Links every two points that are at most ε apart.", lesson="graphs"),
    "mutual": Term(
        "Mutual k-NN graph",
        "Links two points only if each is among the other's k nearest neighbours.",
        "It seldom joins places of different density.",
        "graphs",
    ),
    "local": Term(
        "Local similarity",
        "Links nearest neighbours, with weights that adapt to how crowded each place is.",
        "It suits clusters of different densities.",
    ),
    "neighbours": Term(
        "Neighbours, k",
        "How many of its nearest points each point is linked to.",
        "Too few shatter a cluster, and too many join clusters.",
        "graph",
    ),
    "sigma": Term(
        "Width, σ",
        "The distance at which the Gaussian similarity has fallen to 0.37.",
        "It should be wider than the gaps within a cluster, and narrower than those between two.",
        "graph",
    ),
    "graph": Term(
        "Graph",
        "The points, with a link between each pair whose similarity is above 0.",
        "A link is also called an edge, a point a node, and the similarity the link's weight.",
        "graph",
    ),
    "component": Term(
        "Component",
        "A piece of a graph: points that can reach one another along links, and no others.",
        lesson="graph",
    ),
    "walk": Term(
        "Random walk",
        "A path that at each step crosses one of its point's links, chosen at random by weight.",
        "It wanders easily within a cluster, and seldom leaves it.",
        "walk",
    ),
    "bridge": Term(
        "Bridge",
        "A link between two clusters.",
        "It lifts an eigenvalue off 0: the stronger the bridge, the further.",
        "graceful",
    ),
    "embedding": Term(
        "Spectral embedding",
        "The points, with their values in the first eigenvectors as coordinates.",
        "In the ideal case, each cluster becomes one spot.",
        "embedding",
    ),
    "ltm-rounding": Term(
        "LTM-Rounding",
        "The paper's method: of the latent trees for each q, the one with the highest BIC wins.",
        "It is exact in the ideal case, and outlasts the naive method as that is disturbed.",
        "graceful",
    ),
    "ideal-case": Term(
        "Ideal case", "Each true cluster is exactly one component of the graph.", lesson="zeros"
    ),
    "degree": Term(
        "Degree",
        "The total weight of a point's links.",
        "The degrees fill the diagonal of the matrix D.",
        "laplacian",
    ),
    "laplacian": Term(
        "Laplacian",
        "The matrix that takes a value at each point, and subtracts its neighbours' average.",
        "This is the random-walk Laplacian, I − D⁻¹S.",
        "laplacian",
    ),
    "eigenvector": Term(
        "Eigenvector",
        "A value for each point, in a pattern that the Laplacian only rescales.",
        "They are numbered e1, e2, … from the smoothest on.",
        "laplacian",
    ),
    "eigenvalue": Term(
        "Eigenvalue, λ",
        "The factor by which the Laplacian rescales an eigenvector.",
        "The smaller it is, the less the eigenvector changes along links.",
        "laplacian",
    ),
    "fiedler": Term(
        "Fiedler vector",
        "The second eigenvector, e2: the smoothest pattern that is not flat.",
        "Its sign cuts a connected graph in two.",
        "laplacian",
    ),
    "cut": Term(
        "Cut",
        "A division of a graph's points, or the total weight of the links that it breaks.",
        "MinCut seeks the lowest, which often parts just one point from the rest.",
        "cuts",
    ),
    "ratiocut": Term(
        "RatioCut",
        "The sum, over the clusters, of the weight that leaves each, divided by its size.",
        lesson="cuts",
    ),
    "ncut": Term(
        "Ncut, the normalised cut",
        "The sum, over the clusters, of the weight that leaves each, divided by its volume.",
        "A cluster's volume is the sum of its degrees. Each term is a walk's chance to leave.",
        "cuts",
    ),
    "relaxation": Term(
        "Relaxation",
        "An easier problem, which allows any number on each point in place of a cluster.",
        "Relaxed, the lowest Ncut or RatioCut is given by eigenvectors, which are then rounded.",
        "cuts",
    ),
    "unnormalized": Term(
        "Unnormalised Laplacian",
        "D − S, whose eigenvectors relax RatioCut.",
        "Those whose eigenvalues reach the smallest degree turn into spikes on single points.",
        "laplacians",
    ),
    "symmetric": Term(
        "Symmetric Laplacian",
        "I − √D⁻¹ S √D⁻¹: the random-walk Laplacian, with each entry of a vector times √degree.",
        lesson="laplacians",
    ),
    "perturbation": Term(
        "Perturbation",
        "A change to a matrix, such as the links between clusters that spoil the ideal case.",
        lesson="eigengap",
    ),
    "davis-kahan": Term(
        "Davis–Kahan bound",
        "The sine of the angle by which eigenvectors turn is at most a perturbation's size "
        "over the gap to the other eigenvalues.",
        lesson="eigengap",
    ),
    "eigengap": Term(
        "Eigengap",
        "The step from one eigenvalue to the next.",
        "A few tiny eigenvalues and then a large step suggest that many clusters.",
        "eigengap",
    ),
    "primary": Term(
        "Primary vector",
        "In the ideal case, an eigenvector with eigenvalue 0: it is flat on every cluster.",
        "In a latent tree, the primary binary vectors are those of the first q eigenvectors.",
        "zeros",
    ),
    "secondary": Term(
        "Secondary vector",
        "In the ideal case, an eigenvector with an eigenvalue above 0: it lives in one cluster.",
        "In a latent tree, the secondary binary vectors are those of the eigenvectors after q.",
        "vibrations",
    ),
    "support": Term("Support", "The points where a vector is not 0.", lesson="vibrations"),
    "delta": Term(
        "Threshold, δ",
        "An eigenvector marks the points where it passes this share of its peak.",
        "A higher δ marks fewer points. The paper recommends 0.1.",
        "binarize",
    ),
    "binary-vector": Term(
        "Binary vector",
        "A 1 or a 0, called a bit, for each point.",
        "Each eigenvector gives two: e⁺ marks where it is clearly positive, e⁻ clearly negative.",
        "binarize",
    ),
    "rounding": Term(
        "Rounding",
        "The step from eigenvectors to clusters.",
        "It decides how many eigenvectors to use, how many clusters there are, and who is in each.",
        "embedding",
    ),
    "K": Term(
        "Eigenvectors computed, K",
        "How many eigenvectors are computed.",
        "Up to half of them form the clusters, and the rest judge the result.",
        "overlay",
    ),
    "q": Term(
        "Eigenvectors used, q",
        "How many of the first eigenvectors the clusters are made from.",
        "It need not equal the number of clusters.",
        "overlay",
    ),
    "containment": Term(
        "Containment test",
        "Passes when the support of each later binary vector lies inside a single cluster.",
        lesson="overlay",
    ),
    "containment-score": Term(
        "Containment score",
        "This project's rival to BIC: high if binary vectors stay inside the clusters, the first "
        "eigenvectors are flat on them, and their Ncut is low.",
        lesson="choosing-q",
    ),
    "latent-class": Term(
        "Latent class model",
        "Supposes that each point is in a hidden class, which sets the chance of each of its bits.",
        "In the paper's method, the classes become the clusters.",
        "latent-class",
    ),
    "em": Term(
        "EM",
        "Expectation-maximization: fits a model by sharing the points among its classes, "
        "updating the classes, and repeating.",
        lesson="latent-class",
    ),
    "likelihood": Term(
        "Log-likelihood",
        "The logarithm of the chance that a model gives to the bits seen; higher is a better fit.",
        lesson="latent-class",
    ),
    "bic": Term(
        "BIC",
        "A model's fit, less a penalty for each number that it is free to tune; higher is better.",
        "The letters stand for Bayesian information criterion.",
        "latent-class",
    ),
    "confidence": Term(
        "Confidence",
        "How firmly a point belongs to its cluster, from 0 to 1.",
        "For the refined method, it is the share of short random walks from the point "
        "that end in its cluster. For the paper's, it is the model's probability of that cluster.",
    ),
    "latent-tree": Term(
        "Latent tree",
        "A latent class model with a branch for each cluster, where later binary vectors hang.",
        "It fits well when each of them stays inside its own cluster.",
        "tree",
    ),
    "spill": Term(
        "Spill",
        "The part of a binary vector's support outside the cluster that holds most of it.",
        "In the ideal case, spill means that a cut runs through something that belongs together. "
        "On real data, good clusters have much of it too.",
        "tree",
    ),
    "refined": Term(
        "Refined method",
        "This project's method: cuts the graph into small pieces, merges them into a hierarchy, "
        "and takes the level with the highest score.",
        "It cuts along Fiedler vectors, and uses no δ, q or latent classes.",
        "refined",
    ),
    "hierarchy": Term(
        "Hierarchy",
        "Partitions that fit inside one another, called levels, from the leaves up to one cluster.",
        "The leaves are small, connected pieces of the graph.",
        "refined",
    ),
    "superpixel": Term(
        "Superpixel",
        "A small patch of similar pixels, which is one point of an image's graph.",
        lesson="images",
    ),
    "kmeans": Term(
        "k-means",
        "Places a given number of centres, and gives each point to the nearest.",
        "Its borders are always straight.",
        "graph",
    ),
    "hdbscan": Term(
        "HDBSCAN",
        "Finds the crowded regions of the data, and calls the points between them noise.",
        "It uses no eigenvectors, and finds the number of clusters itself.",
    ),
    "ri": Term(
        "Rand index, RI",
        "The share of pairs of points that two partitions treat alike; 1 is full agreement.",
    ),
    "ari": Term(
        "Adjusted Rand index, ARI",
        "Agreement between two partitions: 1 when they are equal, and about 0 by chance.",
    ),
    "vi": Term(
        "Variation of information, VI",
        "How far apart two partitions are, in bits; 0 when they are equal.",
    ),
}
