"""The answer and its reason for a newcomer. `why_q` has the full comparison."""

from ltmr_core.pipeline import Analysis
from ltmr_core.present.explore.why_q import count_of, gives_clusters, only_resembles_q, runner_up


def verdict(analysis: Analysis) -> str:
    clustering = analysis.clustering
    if clustering.n_clusters == 1:
        return "1 cluster: nothing was cut"
    if only_resembles_q(analysis):
        examined = count_of(analysis.spectrum.n_eigenvectors, "eigenvector")
        return f"{clustering.n_clusters:,} clusters, after examining {examined}"
    return f"{clustering.n_clusters:,} clusters, from {count_of(clustering.q, 'eigenvector')}"


def plain_reason(analysis: Analysis) -> str:
    """Why these clusters, and what the BIC curve says of them, in words that need no glossary."""
    if analysis.settings.method == "paper" and _has_highest_bic(analysis):
        opening = "The paper's rule takes the q with the highest BIC."
    elif analysis.clustering.decisions and analysis.settings.n_clusters is None:
        opening = _about_cuts(analysis)
    else:
        opening = analysis.clustering.reason
    return f"{opening} {_about_bic(analysis)}".strip()


def _about_cuts(analysis: Analysis) -> str:
    clustering = analysis.clustering
    if clustering.n_clusters == 1:
        return "No way of splitting the points is clearer than chance, so they stay together."
    links = "few links" if any(decision.is_cut for decision in clustering.decisions) else "no link"
    return (
        f"The points fall into {clustering.n_clusters:,} groups with {links} between them, and no "
        "split of a group is clear enough to keep."
    )


def _about_bic(analysis: Analysis) -> str:
    clustering = analysis.clustering
    rival = runner_up(analysis.candidates, clustering.q)
    if rival is None or clustering.q not in analysis.candidates:
        return ""
    name, clusters = f"q = {rival.q}", count_of(rival.n_clusters, "cluster")
    is_alike = gives_clusters(rival, clustering.labels)
    if _has_highest_bic(analysis):
        peak = f"BIC peaks at q = {clustering.q}"
        if only_resembles_q(analysis):
            own = count_of(analysis.candidates[clustering.q].n_clusters, "cluster")
            return f"{peak}, which alone would give another result, with {own}."
        if is_alike:
            return f"{peak}, and the next best, {name}, gives much the same clusters."
        return f"{peak}: the next best, {name} with {clusters}, fits the eigenvectors less well."
    if is_alike:
        return f"BIC peaks at {name}, which gives much the same clusters."
    is_overruled = clustering.decisions and rival.n_clusters > clustering.n_clusters
    why = ": it tends to reward small pieces, real or not" if is_overruled else ""
    return f"BIC alone would take {name}, with {clusters}{why}."


def _has_highest_bic(analysis: Analysis) -> bool:
    own = analysis.candidates.get(analysis.clustering.q)
    return own is not None and all(own.bic >= other.bic for other in analysis.candidates.values())
