"""The files in a folder: each a data set of its own, or the parts of one table."""

from pathlib import Path
from typing import NamedTuple

from ltmr_core.cli.jobs.record import RECORD_NAME, Record
from ltmr_core.errors import InputError
from ltmr_core.files import files_below
from ltmr_core.readers.albums import pictures_among
from ltmr_core.readers.pieces import is_part
from ltmr_core.readers.unpacking import cell_ranger_files
from ltmr_core.wording import listed, quoted

SAMPLE_NAME = ".ltmr-sample"
_NOT_DATA = (".md", ".rst", ".pdf", ".py", ".ipynb", ".docx", ".ltmr", "thumbs.db", "desktop.ini")
_NOTICES = ("readme", "license", "licence")
# Their files still hold the rows that were since changed or deleted. Only the log says which.
_LOGGED_TABLES = {
    "_delta_log": "a Delta Lake",
    ".hoodie": "a Hudi",
    "metadata/*.metadata.json": "an Iceberg",
}


class Part(NamedTuple):
    name: str  # its path within the folder, and that of its result
    path: Path
    stamp: tuple[int, int]  # size and time of change: a digest would need a pass over all the data


def data_files(folder: Path, output: Path | None) -> list[Path]:
    """Without documents, and without the results of this run or of an earlier one."""

    def is_skipped(path: Path) -> bool:
        if not path.is_dir():
            name = path.name.lower()
            is_document = name.endswith(_NOT_DATA) or name.partition(".")[0] in _NOTICES
            return is_document or name.startswith("~$") or (path.exists() and not path.is_file())
        _refuse_logged_table(path)
        is_output = output is not None and path.resolve() == output.resolve()
        return is_output or path.name.startswith("__") or (path / RECORD_NAME).exists()

    for place in (folder.resolve(), *folder.resolve().parents):
        _refuse_logged_table(place)
    return list(files_below(folder, is_skipped))


def holds_parts(path: Path) -> bool:
    """A folder with pictures is an album, whatever tables lie beside them.

    Cell Ranger's three files are one matrix.
    """
    files = _part_files(path, None) if path.is_dir() else []
    names = [file.name for file in files]
    return any(map(is_part, files)) and not (pictures_among(names) or cell_ranger_files(names))


def list_parts(source: Path, output: Path | None) -> list[Part]:
    """The files below a folder, in order, or else the one file that is named."""
    if not source.exists():
        raise InputError(f"There is no folder or file {quoted(source, 200)}. Check its name.")
    folder = source if source.is_dir() else source.parent
    if output is not None and output.exists() and output.samefile(folder):
        raise InputError("The labelled parts would replace the inputs. Choose another folder.")
    files = _part_files(source, output) if source.is_dir() else [source]
    parts = [Part(p.relative_to(folder).as_posix(), p.absolute(), _stamp(p)) for p in files]
    others = [part.name for part in parts if not is_part(part.path)]
    if len(others) == len(parts):
        raise InputError(
            f"{quoted(source, 200)} has no parts. Give a folder of .parquet, .csv or .tsv files."
        )
    if others:
        raise InputError(
            f"A part must be Parquet, CSV or TSV, but the folder also holds {listed(others, 4)}. "
            "Convert what has rows of the table, and move the rest away."
        )
    return parts


def output_folder(output: Path | None) -> Path:
    if output is None or output == Path("-") or output.is_file():
        raise InputError("Each part gets a labelled copy. Give a folder for them, with -o.")
    if output.name.lower().endswith((".csv", ".tsv", ".xlsx", ".json", ".gz")):
        raise InputError(f"Here -o names a folder, but {quoted(output, 200)} looks like a file.")
    return output


def open_record(output: Path, parts: list[Part]) -> Record:
    """The folder is read as one table, so it may hold the results of these parts alone."""
    record, outputs = Record(output), [SAMPLE_NAME, *(part.name for part in parts)]
    if others := sorted(record.own.difference(outputs)):
        raise InputError(
            f"{quoted(output, 200)} holds the results of other parts ({listed(others, 3)}), and "
            "the two tables would be mixed. Choose another folder, or delete those files."
        )
    record.begin(outputs)
    return record


def _part_files(folder: Path, output: Path | None) -> list[Path]:
    """Without Spark's `_SUCCESS` and `_temporary`. To Spark too, `_year=2025` is data."""
    return [
        path
        for path in data_files(folder, output)
        if not any(name[0] == "_" and "=" not in name for name in path.relative_to(folder).parts)
    ]


def _refuse_logged_table(folder: Path) -> None:
    for log, kind in _LOGGED_TABLES.items():
        if any(folder.glob(log)):
            raise InputError(
                f"{quoted(folder, 200)} is {kind} table, whose files still hold rows that were "
                "deleted or changed. Export the table as plain Parquet, and give that."
            )


def _stamp(path: Path) -> tuple[int, int]:
    """A broken link fails later, alone."""
    return (path.stat().st_size, path.stat().st_mtime_ns) if path.exists() else (0, 0)
