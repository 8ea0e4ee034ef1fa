"""Around every view of rows: the answer, its notices, the axes, and the bar of the selection."""

from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st

from ltmr_core import InputError
from ltmr_core.models.catalogue import ENGLISH
from ltmr_core.present.advice import WITHOUT_MODEL, Switch, by_meaning, text_use
from ltmr_core.present.answer import details, edit_text, fate_of_the_rest, headline
from ltmr_core.present.maps import KINDS, Projection, axis_columns, kinds_for
from ltmr_core.profiles.pictures import photographs_of
from ltmr_core.wording import count_of, shortened
from pages.components import results, state
from pages.components.files import current_file, needed_model, read_again, reading_error
from pages.components.progress import has_failed, in_background, model_button, offer_model
from pages.components.results import take_waiting_actions
from pages.components.shell import answer_bar
from pages.components.state import cached, focus
from pages.components.text import literal, notice, show_error
from pages.components.views.downloads import ALL_COLUMNS, clustered_file, offer_file, offer_project
from pages.components.views.scene import Scene, colour_columns, current_scene, wanted_projection
from pages.components.views.teaching import offer_examples, show_offers
from pages.components.widgets import bound, choose_one

_NEW = -1


def show_answer() -> Scene | None:
    """Cluster the current data and say what was found, or else say what stands in the way."""
    try:
        if message := reading_error():
            raise InputError(message)
        take_waiting_actions()
        scene = current_scene()
    except InputError as error:
        show_obstacle(str(error))
        return None
    with answer_bar(headline(scene.result, scene.stability), details(scene.result)):
        choose_projection(scene)
        labels, carried = partial(clustered_file, scene.study), f"Every row with {ALL_COLUMNS}."
        offer_file(scene, "Labels", "clusters.csv", labels, help=f"{carried} Adds its cluster.")
        offer_project(scene)
        _show_notices(scene)
    return scene


def _show_notices(scene: Scene) -> None:
    study, result = scene.study, scene.result
    show_text_use()
    show_offers(scene)
    if result.kept:
        origin = "These are the saved clusters."
        if not result.kept.is_from_project:
            origin = "The clusters were kept, since you have named or edited them."
        box = notice("saved", f"{origin} Clustering these rows again gives other ones.")
        box.button("Cluster again", on_click=_cluster_again)
    if study.corrections is not study.valid_corrections and study.corrections:
        notice("other-rows", "Your edits were made on other rows. Undo brings both back.")
    if drifted := [
        f"“{result.names[n]}” was given to {size:,} and now has {len(result.members(n)):,}"
        for n, size in result.edited.drifted.items()
    ]:
        notice("names", f"**Check your names**, as their members changed: {_first_two(drifted)}.")
    if waiting := [edit_text(edit) for edit in result.edited.passed_over]:
        count = f"**{count_of(len(waiting), 'edit')} set aside**"
        notice("edits", f"{count} until the same clusters return: {_first_two(waiting)}.")


def _first_two(items: list[str]) -> str:
    return literal("; ".join(items[:2]) + ("; …" if items[2:] else ""))


def _cluster_again() -> None:
    state.commit(replace(state.current_study(), saved=None))


def choose_projection(scene: Scene) -> None:
    menu = st.popover("Axes and colour", icon=":material/palette:", key="axes", on_change="rerun")
    if not menu.open:
        return
    projection = wanted_projection()
    names = _axis_names(scene, projection.kind)
    axes = [axis for axis in projection.axes if axis < len(names)]
    with menu:
        kinds = {kind: KINDS[kind] for kind in kinds_for(scene.dataset)}
        choose_one("Draw by", kinds, projection.kind, _use_kind, key="axes-kind", widget=st.radio)
        if len(names) > 2:
            st.toggle("3D", **bound("axes-3d", len(axes) == 3, partial(_use_depth, len(names))))
        for place, axis in enumerate(axes):
            use = partial(_use_axis, place)
            choose_one("xyz"[place], dict(enumerate(names)), axis, use, key=f"axes-{place}")
        colours = {"": "The clusters"} | {name: name for name in colour_columns(scene)}
        use_colour = partial(setattr, scene.focus, "colour_by")
        choose_one("Colour by", colours, scene.focus.colour_by, use_colour, key="colour-by")


def _use_kind(kind: str) -> None:
    # e1 is constant on a connected graph, so it would show nothing.
    focus().projection = Projection(kind, (1, 2) if kind == "spectral" else (0, 1))


def _use_depth(n_choices: int, is_3d: bool) -> None:
    flat = wanted_projection().axes[:2]
    following = ((max(flat) + step) % n_choices for step in (1, 2, 3))
    third = next(axis for axis in following if axis not in flat)
    focus().projection = replace(wanted_projection(), axes=(*flat, third) if is_3d else flat)


def _use_axis(place: int, axis: int) -> None:
    projection = wanted_projection()
    axes = tuple(axis if at == place else old for at, old in enumerate(projection.axes))
    focus().projection = replace(projection, axes=axes)


def _axis_names(scene: Scene, kind: str) -> list[str]:
    if kind == "spectral":
        return [f"e{index + 1}" for index in range(scene.analysis.spectrum.n_eigenvectors)]
    if kind == "pca":
        return [f"PC {index + 1}" for index in range(3)]
    return [column.name for column in axis_columns(scene.dataset)] if kind == "columns" else []


def show_selection(scene: Scene) -> None:
    points, result = scene.focus.selection, scene.result
    if points is None:
        return
    homes = np.unique(scene.labels[points])
    where = result.names[homes[0]] if len(homes) == 1 else count_of(len(homes), "cluster")
    who = scene.dataset.point_name(points[0]) if len(points) == 1 else f"{len(points):,} selected"

    def profile() -> None:
        scene.focus.profiled = int(points[0]) if len(points) == 1 else None
        state.open_view("profile")

    with st.container(horizontal=True, vertical_alignment="center", gap="small", key="selection"):
        if len(points) == 1 and (photographs := photographs_of(scene.dataset)):
            st.html(f'<img alt="" src="{photographs.address(points[0])}">', width="content")
        st.markdown(
            f"**{literal(shortened(who, 24))}** in {literal(shortened(where, 24))}", width="content"
        )
        st.button("Why?", type="tertiary", on_click=state.open_view, args=("why-point",))
        st.button("Profile", type="tertiary", on_click=profile)
        choose_one(
            "Move to",
            {_NEW: "A new cluster", **scene.cluster_titles},
            None,
            lambda to: results.move(points, None if to == _NEW else to),
            key=f"move-{id(points)}",
            placeholder="Move to…",
            label_visibility="collapsed",
            width=170,
        )
        offer_examples(scene, points)
        st.button(
            "Set aside",
            type="tertiary",
            help=f"Give them the cluster −1. {fate_of_the_rest(result)}",
            on_click=results.set_aside,
            args=(points,),
        )
        offer_file(
            scene,
            "Download",
            "selection.csv",
            partial(clustered_file, scene.study, points=points),
            help=f"The selected rows with {ALL_COLUMNS}, and their clusters.",
            type="tertiary",
        )
        st.button(
            "Clear",
            icon=":material/close:",
            type="tertiary",
            on_click=scene.focus.select,
            args=(None,),
        )


def go_on_measuring(scene: Scene) -> None:
    study = scene.study
    for known, key, work in (
        (scene.outliers, study.outliers_key, lambda: study.outliers),
        (scene.stability, study.stability_key, lambda: study.stability),
    ):
        if known is None and not has_failed(key):
            in_background(key, work)
            return


def show_text_use() -> None:
    dataset = state.current_study().whole_dataset
    if not (use := cached(("text use", dataset), lambda: text_use(dataset))):
        return
    with notice("texts", literal(use.account)):
        for switch in use.switches:
            _offer(switch)
        if any(step.how == "text" for step in dataset.treatments):
            with st.popover("Stop words"):
                _choose_stop_words(dataset.options.stop_words)


def _choose_stop_words(words: tuple[str, ...]) -> None:
    def store(text: str) -> None:
        chosen = tuple(filter(None, map(str.strip, text.split(","))))
        state.commit(state.current_study().with_settings(stop_words=chosen))

    st.text_input(
        "Words to ignore, parted by commas",
        placeholder="acme, customer service",
        **bound("stop-words", ", ".join(words), store),
    )


def show_obstacle(message: str) -> None:
    """Why there is no result. Where the command would take or drop --embed, there is a button."""
    file = current_file()
    is_album = bool(file and file.table and file.table.album)
    if state.absent_work():
        st.info(literal(message), icon=":material/info:")
    elif model := needed_model():
        if offer_model(model, "Clustering pictures" if is_album else "Clustering by meaning"):
            read_again()
            st.rerun()
    else:
        show_error(message)
    if file is None or file.result is not None or is_album:
        return
    if file.options.by_meaning:
        _offer(Switch("Go on without a model", WITHOUT_MODEL))
    elif "--embed" in message:
        _offer(by_meaning(ENGLISH))


def _offer(switch: Switch) -> None:
    def take() -> None:
        if (file := current_file()) and file.result is None:
            read_again()
        state.commit(state.current_study().with_settings(**switch.options))

    key = f"switch-{switch.label}"
    if switch.model is None:
        st.button(switch.label, key=key, on_click=take)
    elif model_button(switch.label, switch.model, key=key, type="primary"):
        take()
        st.rerun()
