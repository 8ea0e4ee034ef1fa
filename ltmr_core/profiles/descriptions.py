"""Words for the clusters: a rule for each, how well it fits, and a name that no other has."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ltmr_core.arrays import Ints, members_of
from ltmr_core.graph import SimilarityGraph
from ltmr_core.profiles.columns import Condition, Trait
from ltmr_core.profiles.markers import Marker
from ltmr_core.profiles.profile import Describer, Profile
from ltmr_core.profiles.rules import (
    TRIES_IN_A_COLUMN,
    Fit,
    best_condition,
    find_rule,
    fitted_by,
    is_beyond_chance,
)
from ltmr_core.wording import count_of, share_text, shortened

MAX_DESCRIBED = 300  # of the clusters, the largest first
_MOST_SEARCHED = 12  # columns, of which a rule is made
_LEAST_EFFECT = 0.25  # for a remark on a column that was not used
_LEAST_F1_OF_A_NAME, _NEARLY_AS_GOOD, _MOST_OF_THEM = 0.4, 0.9, 0.8
_N_ASIDES, _N_MARKERS = 2, 10
_LONG_NAME, _LONGEST_NAME = 45, 72
_NAMELESS = re.compile(r"[xyz]|(x|column[ _]?)?\d+|.* \[\d+\]", re.IGNORECASE)  # y, x17, v [217]


def profiles_of(describer: Describer, graph: SimilarityGraph, labels: Ints) -> list[Profile]:
    """A profile of each cluster, with its words."""
    latest = describer.latest
    if latest is None or latest[1][0].graph is not graph or not np.array_equal(latest[0], labels):
        profiles = [Profile(describer, graph, members) for members in members_of(labels)]
        _measure_links(profiles, graph, labels)
        _describe_all(profiles)
        latest = describer.latest = labels, profiles
    return latest[1]


def _measure_links(profiles: list[Profile], graph: SimilarityGraph, labels: Ints) -> None:
    nodes = np.arange(graph.n_nodes)
    ones = (np.ones(len(nodes)), (labels[graph.point_of_node()], nodes))
    membership = sparse.csr_array(ones, (len(profiles), len(nodes)))
    links = sparse.lil_array(membership @ graph.matrix @ membership.T)
    for cluster, profile in enumerate(profiles):
        weights = dict(zip(links.rows[cluster], links.data[cluster], strict=True))
        inside = weights.pop(cluster, 0)
        if weights:
            profile.neighbour = max(weights, key=weights.__getitem__)
            profile.kept = inside / (inside + sum(weights.values()))


def _describe_all(profiles: list[Profile]) -> None:
    by_size = sorted(range(len(profiles)), key=lambda cluster: -profiles[cluster].size)
    described = {n: profiles[n] for n in by_size[:MAX_DESCRIBED] if profiles[n].size}
    owners: dict[frozenset[Condition], Profile] = {}
    offers = {}  # of names, ever more exact
    for cluster, profile in described.items():
        rule = _rule(profile)
        if rule and (twin := owners.setdefault(frozenset(rule), profile)) is not profile:
            rule += _difference(profile, twin, rule)
        offers[cluster] = _describe(profile, rule)
    uses = Counter(profile.rule for profile in described.values())
    for cluster, profile in described.items():
        if not profile.rule or uses[profile.rule] > 1:
            offers[cluster] += _describe_by_members(profile, is_alone=len(profiles) == 1)
    for cluster, name in _distinct_names(offers).items():
        profiles[cluster].name = name


# The rule


def _rule(profile: Profile) -> list[Condition]:
    if profile.is_member.all() or not profile.is_member.any():
        return []
    return find_rule(profile.describer.binned, profile.is_member, _searched_columns(profile))


def _searched_columns(profile: Profile) -> Ints:
    used = np.flatnonzero(profile.describer.binned.is_used)
    if len(used) <= _MOST_SEARCHED:
        return used
    return np.array([trait.column for trait in profile.traits(_MOST_SEARCHED, is_used=True)], int)


def _difference(profile: Profile, twin: Profile, rule: list[Condition]) -> list[Condition]:
    """One more condition, to tell a cluster from a larger one that has the same rule."""
    binned = profile.describer.binned
    among = fitted_by(binned, rule) & (profile.is_member | twin.is_member)
    columns = np.setdiff1d(_searched_columns(profile), [condition.column for condition in rule])
    return [best_condition(binned, profile.is_member, among, columns)] if len(columns) else []


# The words


def _describe(profile: Profile, rule: list[Condition]) -> list[str]:
    """By its columns or by its markers, whichever fit it better. Returns names to offer."""
    describer, asides, names = profile.describer, list(_unused_traits(profile)), []
    markers, telling = describer.markers, profile.markers(_N_MARKERS)
    fit = Fit.of(fitted_by(describer.binned, rule), profile.is_member)
    if markers and telling:
        (text, found), best = markers.rule(telling, profile.is_member), telling[0]
        if describer.has_only_markers or (markers.is_used and (not rule or found.f1 >= fit.f1)):
            profile.rule, profile.fit = text, _fit_text(profile, found)
            names = _names_from_markers(telling)
        elif not markers.is_used and best.inside - best.outside >= _LEAST_EFFECT:
            asides.append(_with_shares(f"{shortened(markers.source, 40)} has “{best.text}”", best))
    if rule and not profile.rule:
        profile.rule = " and ".join(condition.text for condition in rule)
        profile.fit, names = _fit_text(profile, fit), _names_from_rule(profile, rule, fit)
    if asides:
        profile.aside = f"not used, but stands out: {', '.join(asides)}"
    return names


def _describe_by_members(profile: Profile, *, is_alone: bool) -> list[str]:
    """For a cluster with no rule of its own. Returns names to offer."""
    dataset = profile.describer.dataset
    typical = profile.typical(4 if dataset.is_graph else 2).tolist()
    names = [shortened(dataset.point_name(row), 30) for row in typical]
    members = f"{'best linked' if dataset.is_graph else 'most typical'}: {', '.join(names)}"
    if profile.rule:
        profile.fit += f"; {members}"
        return []
    profile.rule = members
    return [f"around {names[0]}"] if dataset.is_graph and not is_alone else []


def _unused_traits(profile: Profile) -> Iterator[str]:
    n_inside, n_outside = profile.is_member.sum(), profile.is_other.sum()
    n_tries = TRIES_IN_A_COLUMN * int((~profile.describer.binned.is_used).sum())
    for trait in profile.traits(_N_ASIDES, is_used=False):
        counts = trait.inside * n_inside, n_inside, trait.outside * n_outside, n_outside
        if trait.effect >= _LEAST_EFFECT and is_beyond_chance(*counts, n_tries):
            yield _with_shares(trait.condition.text, trait)


def _fit_text(profile: Profile, fit: Fit) -> str:
    n_sampled, n_points = len(profile.is_member), profile.describer.dataset.n_points
    if n_sampled < n_points:
        others = float(f"{fit.others * (n_points - profile.size) / (n_sampled - fit.size):.2g}")
        share = share_text(fit.members / fit.size)
        return f"fits about {share} of them, and {count_of(int(others), 'other')}"
    members = "all" if fit.members == fit.size else f"{fit.members:,} of"
    others_text = count_of(fit.others, "other") if fit.others else "no other"
    return f"fits {members} {fit.size:,}, and {others_text}"


def _with_shares(text: str, found: Trait | Marker) -> str:
    return f"{text} ({share_text(found.inside)} vs {share_text(found.outside)})"


# The name


def _names_from_rule(profile: Profile, rule: list[Condition], fit: Fit) -> list[str]:
    if any(_NAMELESS.fullmatch(condition.name) for condition in rule):
        return []
    binned = profile.describer.binned
    labels = [condition.label(binned.holds(condition).mean()) for condition in rule]
    names = [", ".join(labels[:2]), ", ".join(labels), profile.rule]
    alone = Fit.of(binned.holds(rule[0]), profile.is_member)
    if alone.f1 >= _NEARLY_AS_GOOD * fit.f1 or len(names[0]) > _LONG_NAME:
        names.insert(0, labels[0])
    if fit.f1 < _LEAST_F1_OF_A_NAME:
        return [f"some {name}" for name in names]
    return [f"often {name}" if fit.members < _MOST_OF_THEM * fit.size else name for name in names]


def _names_from_markers(telling: list[Marker]) -> list[str]:
    """A phrase of three words stands alone; else the next one joins it, if it is about as good."""
    texts = [marker.text for marker in telling]
    is_as_good = len(telling) > 1 and telling[1].inside > telling[0].inside / 3
    is_joined = is_as_good and texts[0].count(" ") < 2
    return [", ".join(texts[:count]) for count in range(2 if is_joined else 1, 5)]


def _distinct_names(offers: dict[int, list[str]]) -> dict[int, str]:
    """Those that clash take their next, more exact name, and in the end their number."""
    offers = {
        n: [shortened(x, _LONGEST_NAME) for x in names] or [""] for n, names in offers.items()
    }
    while True:
        uses = Counter(names[0] for names in offers.values())
        clashing = [names for names in offers.values() if uses[names[0]] > 1 and len(names) > 1]
        if not clashing:
            return {
                cluster: f"{name} ({cluster})" if name and uses[name] > 1 else name
                for cluster, (name, *_) in offers.items()
            }
        for names in clashing:
            del names[0]
