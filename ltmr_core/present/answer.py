"""The answer for a newcomer: the headline, the table of clusters, and the reason."""

from collections import Counter
from typing import Any

import numpy as np

from ltmr_core.arrays import Ints
from ltmr_core.hierarchy.clarity import CHANCE, TOUCHING, WELL_SEPARATED
from ltmr_core.hierarchy.clarity import standings as by_links
from ltmr_core.hierarchy.hierarchy import Hierarchy
from ltmr_core.pipeline import Analysis
from ltmr_core.present.explanations import CRITERIA, runner_up
from ltmr_core.present.plots.style import colour_of
from ltmr_core.profiles.outcomes import Outcome
from ltmr_core.settings import METHODS
from ltmr_core.study.edits import EXAMPLES, USER, Edit
from ltmr_core.study.outliers import largest_fragment
from ltmr_core.study.result import Result
from ltmr_core.study.stability import Stability
from ltmr_core.wording import count_of, listed, score_text, share_text

N_OFFERED_LEVELS = 3
_OTHER_SCALE = 1.25  # 19 clusters are no real alternative to 18
MAX_LISTED = 300
_INTERVAL = (
    '<svg width="80" height="14" aria-hidden="true" style="vertical-align: middle">'
    '<path d="M{3} 0v14" stroke="#8a909c"/>'
    '<path d="M{0} 7H{2}" stroke="#3561c9" stroke-width="2"/>'
    '<circle cx="{1}" cy="7" r="3" fill="#3561c9"/></svg>'
)

FRAGMENT = "fragment"
STABLE, DOUBTFUL, UNSTABLE = "stable", "doubtful", "unstable"
LEAST_STABLE, LEAST_DOUBTFUL = 0.75, 0.6  # Hennig's bounds on the mean Jaccard overlap


def headline(result: Result, stability: Stability | None = None) -> str:
    """The verdict, and whose it is."""
    settings, found = result.analysis.settings, verdict(result, stability)
    if result.edited.reshaped or result.is_as_saved:
        return found
    if result.chosen_q is not None:
        return f"Your q = {result.chosen_q} gives {found}"
    is_told = result.chosen_level is not None or settings.n_clusters is not None
    return f"{METHODS[settings.method].title} {'gives' if is_told else 'finds'} {found}"


def verdict(result: Result, stability: Stability | None = None) -> str:
    """It only counts what the table of clusters says of each one."""
    counts = Counter(word for word in standings(result) if word != FRAGMENT)
    if result.is_taught:
        clarity = ", following your examples"
    elif _edited_clusters(result):
        clarity = ", as edited"
    elif result.kept and result.kept.is_from_project:
        clarity = ", as saved"
    elif result.n_clusters == 1:
        tree = result.hierarchy
        clarity = ": no split beats chance" if tree and not tree.best else ""
    elif len(counts) == 1:
        clarity = f", {next(iter(counts))}"
    else:
        order = (WELL_SEPARATED, TOUCHING, CHANCE)
        clarity = ": " + ", ".join(f"{counts[word]:,} {word}" for word in order if counts[word])
    n_unstable = _stability_counts(result, stability)[UNSTABLE]
    if n_unstable and result.n_clusters == 1:
        clarity += ", though resamples often split"
    elif n_unstable:
        is_all = n_unstable == counts.total()
        clarity += ", but " if clarity == f", {WELL_SEPARATED}" else "; "
        clarity += f"{'' if is_all else f'{n_unstable:,} '}{UNSTABLE}"
    return count_text(result) + clarity


def count_text(result: Result) -> str:
    n_fragments = standings(result).count(FRAGMENT) if result.dataset.is_graph else 0
    fragments = f" and {count_of(n_fragments, 'fragment')}" * bool(n_fragments)
    return count_of(result.n_clusters - n_fragments, "cluster") + fragments


def stability_text(result: Result, stability: Stability) -> str:
    """With the numbers of clusters in the middle four fifths of the resamples, if those differ."""
    counts = _stability_counts(result, stability)
    words = [word for word in (STABLE, DOUBTFUL, UNSTABLE) if counts[word]]
    if not words:
        return "Too little to resample"
    text = ", ".join(f"{counts[word]:,} {word}" for word in words)
    if len(words) == 1:
        text = f"All {words[0]}" if counts.total() > 1 else words[0].capitalize()
    if result.n_clusters == 1:
        text = "It stays whole" if words == [STABLE] else "It often splits"
    found = sorted(stability.n_found or [result.n_clusters])
    fewest, most = found[len(found) // 10], found[-1 - len(found) // 10]
    if fewest == most == result.n_clusters:
        return f"{text} in resamples"
    span = f"{fewest:,} to " * (fewest < most) + count_of(most, "cluster")
    return f"{text} in resamples. Left to choose, those take {span}"


def _stability_counts(result: Result, stability: Stability | None) -> Counter[str]:
    pairs = zip(stability_words(result, stability), standings(result), strict=True)
    return Counter(word for word, standing in pairs if standing != FRAGMENT)


def details(result: Result) -> str:
    """The line under the headline: the data, and whatever the user decided."""
    dataset, settings = result.dataset, result.analysis.settings
    size = count_of(dataset.n_points, dataset.noun)
    facts = [dataset.name, size]
    if dataset.whole is not None:
        facts.append(f"{dataset.whole.n_points - dataset.n_points:,} more set aside")
    if result.edited.reshaped or result.is_as_saved or result.chosen_q is not None:
        facts.append(METHODS[settings.method].title)  # which the headline then leaves out
    if result.chosen_level is not None:
        facts.append("level chosen by you")
    elif settings.n_clusters is not None:
        facts.append(f"told k = {settings.n_clusters}")
    if result.least_size:
        facts.append(f"least size {result.least_size:,}")
    if result.edits:
        facts.append(f"{count_of(len(result.edits), 'edit')} by you")
    if result.analysis.is_approximate:
        facts.append("approximate spectrum")
    return " · ".join(facts)


def fate_of_the_rest(result: Result) -> str:
    """What setting rows aside would do."""
    if result.edits:
        return "The clusters stay as they are, since you have named or edited them."
    return "The rest is clustered anew."


def settings_used(analysis: Analysis) -> dict[str, Any]:
    """Those that made the answer. An automatic one has the number that the graph was made with."""
    settings, graph = analysis.settings, analysis.graph
    used = {name: getattr(settings, name) for name in settings.in_use()}
    used = {"method": settings.method} | used | {"similarity": settings.similarity_name}
    for name in ("n_neighbors", "sigma", "epsilon"):
        if name in used and (number := getattr(graph, name)) not in (None, used[name]):
            how = "automatic" if used[name] is None else f"{used[name]:g} was asked for"
            used[name] = f"{number:g} ({how})"
    return {name: "automatic" if value is None else value for name, value in used.items()}


def offered_levels(hierarchy: Hierarchy) -> dict[int, str]:
    """The best few numbers of clusters, each with a name, from coarse to fine."""
    best = hierarchy.best + 1

    def name(count: int) -> str:
        if count == best or count == 1:
            return count_of(count, "group")
        if best == 1:
            return f"Cut in {count}"
        return f"{count} broad groups" if count < best else f"{count} finer ones"

    counts: list[int] = []
    for level in hierarchy.ranked(hierarchy.n_leaves):
        count = level.n_clusters
        is_new = all(max(count, other) >= _OTHER_SCALE * min(count, other) for other in counts)
        if is_new and len(counts) < N_OFFERED_LEVELS and (level.score > 0 or best == 1):
            counts.append(count)
    return {count: name(count) for count in sorted(counts)}


def cluster_rows(
    result: Result, slots: Ints, stability: Stability | None = None
) -> list[dict[str, Any]]:
    """The table of clusters as the page and the report show it, in plain text."""
    words, stable = standings(result), stability_words(result, stability)
    return [
        {
            "number": cluster,
            "name": result.names[cluster],
            "colour": colour_of(slots[cluster]),
            "outcome": result.outcome and _outcome_cell(result.outcome, cluster),
            "size": f"{profile.size:,}",
            "share": share_text(profile.size / result.dataset.n_points),
            "apart": words[cluster],
            "kept": share_text(profile.kept),
            "border": border_text(result, cluster),
            "stability": stable[cluster] and stability and score_text(stability.overlaps[cluster]),
            "stable": stable[cluster],
            "description": profile.description,
            "rule": profile.rule,
            "fit": profile.fit,
            "aside": profile.aside,
            "pictures": profile.pictures,
            "edited": edit_mark(result, cluster),
        }
        for cluster, profile in enumerate(result.profiles[:MAX_LISTED])
    ]


def _outcome_cell(outcome: Outcome, cluster: int) -> dict[str, str]:
    """Its words, and a picture of the interval beside a line at the value over all rows."""
    found = outcome.leading(cluster)
    level = f" {found.level}" * (len(outcome.measures) > 1)
    cell = {"text": found.text(found.values[cluster]) + level, "svg": ""}
    if interval := found.interval_text(cluster):
        least, most = np.nanmin(found.values), np.nanmax(found.values)
        margin = max(np.nanmedian(found.highs - found.lows), 1e-12)
        ends = (0, 1) if level else (least - margin, most + margin)
        marks = found.lows[cluster], found.values[cluster], found.highs[cluster], found.overall
        cell["svg"] = _INTERVAL.format(*np.interp(marks, ends, (4, 76)).round(1))
    return cell | {"interval": interval}


def border_text(result: Result, cluster: int) -> str:
    profile = result.profiles[cluster]
    if profile.neighbour is None:
        return "No link leaves it."
    return (
        f"Of its link weight, {share_text(1 - profile.kept)} leaves it, more to "
        f"“{result.names[profile.neighbour]}” than to any other."
    )


def edit_mark(result: Result, cluster: int) -> str:
    """What of a cluster is the user's doing: "name", "members", both or nothing."""
    parts = {"name": result.edited.names, "members": _edited_clusters(result)}
    return " and ".join(part for part, clusters in parts.items() if cluster in clusters)


def _edited_clusters(result: Result) -> frozenset[int]:
    """Those that an edit gave or took members, and not only the least size."""
    is_by_edit = np.isin(result.edited.placed_by, (USER, EXAMPLES)).any()
    return result.edited.reshaped if is_by_edit else frozenset()


def edit_text(edit: Edit) -> str:
    rows = count_of(sum(map(len, edit.groups)), "row")
    if edit.kind == "rename":
        return f"Named {rows} “{edit.name}”" if edit.name else f"Took the name from {rows}"
    if edit.kind == "merge":
        return f"Merged {len(edit.groups)} clusters of {rows} in all"
    if edit.kind == "split":
        return f"Split {rows} into {len(edit.groups)} clusters"
    if edit.kind == "follow":
        return f"Let {count_of(len(edit.groups[1]), 'row')} follow the moved ones"
    if edit.kind == "examples":
        examples = count_of(sum(map(len, edit.chosen)), "example")
        return f"Gave {examples} of {listed(edit.names, 6)}, which the others follow"
    target = "another" if len(edit.groups) > 1 else "a new"
    return f"Moved {count_of(len(edit.groups[0]), 'row')} to {target} cluster"


def plain_reason(result: Result) -> str:
    """Why these clusters, in words that need no glossary."""
    analysis, q = result.analysis, result.analysis.clustering.q
    criterion = CRITERIA.get(analysis.settings.method)
    if result.is_as_saved or result.is_taught or not criterion:
        return result.reason
    if result.chosen_q is not None:
        best = analysis.at_q(None).clustering
        own = f"q = {best.q}, with {count_of(best.n_clusters, 'cluster')}"
        return f"{result.reason} By {criterion} the best is {own}."
    if criterion != "BIC" or (rival := runner_up(analysis.candidates, q)) is None:
        return result.reason
    return (
        f"The paper's rule takes the q with the highest BIC, here q = {q}. The best with other "
        f"clusters, q = {rival.q} with {rival.n_clusters:,}, fits less well."
    )


def standings(result: Result) -> list[str]:
    """How each cluster stands apart: by the share of its link weight that leaves it."""
    if result.n_clusters == 1:
        return [""]
    level, graph, labels = result.level, result.analysis.graph, result.labels
    is_chance = level is not None and level.score <= 0 and not result.is_as_saved
    words = by_links(graph, labels, beats_chance=not is_chance)
    tiny = largest_fragment(max(profile.size for profile in result.profiles))
    for cluster, profile in enumerate(result.profiles):
        if result.dataset.is_graph and profile.neighbour is None and profile.size <= tiny:
            words[cluster] = FRAGMENT
        elif words[cluster] == CHANCE and cluster in result.edited.reshaped:
            words[cluster] = TOUCHING
    return words


def stability_words(result: Result, stability: Stability | None) -> list[str]:
    """Empty where it has not been measured."""
    if stability is None:
        return [""] * result.n_clusters
    shown = stability.overlaps.round(2)
    bounds = [shown >= LEAST_STABLE, shown >= LEAST_DOUBTFUL, shown >= 0]
    return np.select(bounds, [STABLE, DOUBTFUL, UNSTABLE], "").tolist()
