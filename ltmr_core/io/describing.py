"""Say in plain text what was understood about a file."""

from ltmr_core.io.dataset import Dataset
from ltmr_core.io.wording import counted, listed, quoted


def describe(dataset: Dataset) -> list[str]:
    """A few lines: how the file was read, and which columns are used or left out, and why."""
    table = dataset.table
    how = ", ".join(guess.text for guess in dataset.guesses)
    size = counted(len(dataset.frame), "row" if dataset.kind == "points" else "node")
    lines = [f"Read {size} from {quoted(table.name or 'the input', 80)}: {how}."]
    if dataset.features:
        lines.append(
            f"Using {counted(len(dataset.features), 'column')}: {listed(dataset.features)}."
        )
    left_out: dict[str, list[str]] = {}
    for column in dataset.columns:
        if column.role != "feature" and dataset.features:
            left_out.setdefault(column.reason, []).append(column.name)
    if left_out:
        groups = (f"{listed(names)} ({reason})" for reason, names in left_out.items())
        lines.append(f"Left out: {'; '.join(groups)}.")
    return lines
