"""Say in plain text what was understood about a file."""

from ltmr_core.io.dataset import Dataset
from ltmr_core.io.wording import counted, listed, quoted


def describe(dataset: Dataset) -> list[str]:
    """A few lines: how the file was read, and which columns are used or left out, and why."""
    table = dataset.table
    how = ", ".join(guess.text for guess in dataset.guesses)
    size = counted(len(dataset.frame), "row" if dataset.kind == "points" else "node")
    lines = [f"Read {size} from {quoted(table.name or 'the input', 80)}: {how}."]
    used = [column.name for column in dataset.columns if column.role == "feature"]
    if dataset.features:
        names = used if dataset.kind == "points" else list(dataset.features)
        lines.append(f"Using {counted(len(names), 'column')}: {listed(names)}.")
    if any(treatment.how != "none" for treatment in dataset.treatments):
        lines += [f"  {listed(names, 4)}: {text}" for text, names in by_text(dataset).items()]
    left_out: dict[str, list[str]] = {}
    for column in dataset.columns:
        if column.role != "feature" and dataset.features:
            left_out.setdefault(column.reason, []).append(column.name)
    if left_out:
        groups = (f"{listed(names)} ({reason})" for reason, names in left_out.items())
        lines.append(f"Left out: {'; '.join(groups)}.")
    return lines


def by_text(dataset: Dataset) -> dict[str, list[str]]:
    """The columns that are used, gathered by what was done to them."""
    groups: dict[str, list[str]] = {}
    for treatment in dataset.treatments:
        groups.setdefault(treatment.text, []).extend(treatment.columns)
    return groups
