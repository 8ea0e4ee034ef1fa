"""Say in plain text what was understood about a file."""

from ltmr_core.features.prepared import Prepared
from ltmr_core.wording import count_of, listed, quoted


def describe(dataset: Prepared) -> list[str]:
    """A few lines: how the file was read, and which columns are used or left out, and why."""
    table = dataset.source
    how = ", ".join(guess.text for guess in dataset.origin.guesses)
    size = count_of(len(dataset.frame), "row" if dataset.kind == "points" else "node")
    lines = [f"Read {size} from {quoted(table.name or 'the input', 80)}: {how}."]
    used = [name for treatment in dataset.treatments for name in treatment.names]
    if used := used or list(dataset.features):
        what = f"{count_of(len(used), 'column')}: {listed(used)}"
        lines.append(f"Using {' and '.join(used) if table.sparse else what}.")
    if any(treatment.how != "none" for treatment in dataset.treatments):
        lines += [f"  {listed(names, 4)}: {text}" for text, names in prepared(dataset).items()]
    if used and (reasons := left_out(dataset)):
        groups = (f"{listed(names)} ({reason})" for reason, names in reasons.items())
        lines.append(f"Left out: {'; '.join(groups)}.")
    return lines


def prepared(dataset: Prepared) -> dict[str, list[str]]:
    """The columns that are used, gathered by what was done to them, and again by their weights."""
    groups: dict[str, list[str]] = {}
    for treatment in dataset.treatments:
        groups.setdefault(treatment.text, []).extend(treatment.names)
    given = {name.casefold() for name, _ in dataset.options.weights} if groups else set()
    for treatment in sorted(dataset.treatments, key=lambda treatment: -treatment.weight):
        weight, names = treatment.weight, treatment.names
        if weight > 1 or not given.isdisjoint(map(str.casefold, names)):
            groups.setdefault(f"weight {weight:g}", []).extend(names)
        elif weight < 0.8:
            about = "0.3 to 0.8" if weight >= 0.3 else "under 0.3"
            groups.setdefault(f"weight {about}", []).extend(names)
    return groups


def left_out(dataset: Prepared) -> dict[str, list[str]]:
    """The other columns, gathered by the reason."""
    groups: dict[str, list[str]] = {}
    for column in dataset.preparation.columns:
        if column.role != "feature":
            groups.setdefault(column.reason, []).append(column.name)
    return groups
