"""Tell a file's format from its content, and hand it to its reader or refuse it by name."""

import codecs
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import chardet

from ltmr_core.data import Data, Notes
from ltmr_core.errors import InputError
from ltmr_core.readers import annotated, arrays, graphs, records, workbooks
from ltmr_core.readers.albums import read_album
from ltmr_core.readers.delimited import read_delimited
from ltmr_core.readers.isolation import Limits, run_isolated, usual_limits
from ltmr_core.readers.lines import is_lists, is_prose, read_lines
from ltmr_core.readers.options import FILE_TYPES, NO_SEPARATOR, ReadOptions
from ltmr_core.readers.parquet import read_parquet
from ltmr_core.readers.single_cell import read_anndata
from ltmr_core.readers.unpacking import cell_ranger_files, is_album, is_npz, unpack, zip_names
from ltmr_core.wording import quoted


@dataclass(frozen=True)
class Format:
    """The functions take the file's bytes, or for a text format its text."""

    read: Callable[[Any, ReadOptions, Notes], Data]
    matches: Callable[[Any], object]
    suffixes: tuple[str, ...] = ()  # tried if the content matches no format
    # For a native parser: `read` then runs in a process of its own, within these limits.
    limits: Callable[[Any], Limits] | None = None


_BINARY_FORMATS = (
    Format(
        lambda data, _, notes: read_album(data, zip_names(data), notes),
        lambda data: is_album(zip_names(data)),
    ),
    Format(read_anndata, re.compile(rb"\x89HDF").match, limits=usual_limits),
    Format(arrays.read_matlab, re.compile(rb"MATLAB \d\.\d MAT-file").match, limits=usual_limits),
    Format(
        arrays.read_cell_ranger_folder,
        lambda data: cell_ranger_files(zip_names(data)),
        limits=usual_limits,
    ),
    Format(arrays.read_npy, re.compile(rb"\x93NUMPY").match),
    Format(arrays.read_npz, lambda data: is_npz(zip_names(data))),
    Format(read_parquet, re.compile(rb"PAR1[\0-\x08\x15]").match, limits=usual_limits),
    Format(workbooks.read_workbook, workbooks.holds_workbook, limits=workbooks.workbook_limits),
)
_TEXT_FORMATS = (
    Format(annotated.read_arff, annotated.ARFF_START.match, (".arff",)),
    Format(graphs.read_gexf, re.compile(graphs.xml_root("gexf")).match),
    Format(graphs.read_gml, graphs.GML_START.match, (".gml",)),
    Format(graphs.read_graphml, re.compile(graphs.xml_root("graphml")).match),
    Format(arrays.read_matrix_market, arrays.MATRIX_MARKET_START.match, (".mtx",), usual_limits),
    Format(annotated.read_three_headers, annotated.find_orange_header),
    Format(graphs.read_pajek, graphs.PAJEK_START.match),
    Format(records.read_printed, records.is_printed),
    Format(records.read_json, records.is_json, (".json", ".jsonl", ".ndjson")),
)

_AS_CSV = "To cluster a table, save it as CSV."
_AS_GRAPH = "Save the graph as GraphML, or as a list of edges."
_AS_MATRIX = "Save a table of numbers, or a matrix of distances, as CSV."
_REFUSED_BYTES = (
    (
        rb"\x80[\x02-\x05]",
        "a Python pickle, which is never loaded because it can run code",
        _AS_CSV,
    ),
    (
        rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|....ftyp",
        "a picture, which the Images page and `ltmr segment` take",
        _AS_CSV,
    ),
    (rb"%PDF-", "a PDF document", _AS_CSV),
    (rb"\{\\rtf", "an RTF document", _AS_CSV),
    (rb"SQLite format 3\0", "an SQLite database", _AS_CSV),
    (rb"ARROW1\0|FEA1\0", "an Arrow (Feather) file", "Save it as Parquet."),
    (rb"ORC[\0-\x08\x11]|Obj\x01", "an ORC or Avro file", "Save it as Parquet."),
    (rb"RD[XA][23]\n|[XB]\n\0\0\0[\x02\x03]", "an R data file", "Save it with write.csv()."),
    (rb"\$FL[23]@", "an SPSS file", _AS_CSV),
    (rb"<stata_dta>|[\x71-\x73][\x01\x02]\x01\0", "a Stata file", _AS_CSV),
    (rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}", "a SAS file", _AS_CSV),
    (rb"CDF[\x01\x02\x05]", "a NetCDF file", _AS_CSV),
    (rb"FCS[23]\.\d    ", "a flow cytometry (FCS) file", _AS_CSV),
    (rb"SIMPLE  = ", "a FITS file", _AS_CSV),
    (rb"\0\0\x27\x0a\0\0\0\0", "a shapefile", "Save its latitudes and longitudes as CSV."),
    (rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd", "a 7-Zip, RAR or Zstandard archive", "Unpack it."),
    (rb".{257}ustar {0,2}\0", "a tar archive", "Unpack it and choose one file."),
)
_REFUSED_TEXTS = (
    (r"(?i)\s*<(?:!doctype html|html|table\b)", "a web page", _AS_CSV),
    (
        r"\s*<(?:\?xml|!--|!DOCTYPE|[\w:]+(?: [^<>]*)?>\s*<[^\0]*?(?:</|/>))",
        "an XML document",
        _AS_CSV,
    ),
    (
        r"(?:\s*(?://|#)[^\n]*\n)*+\s*(?:strict\s+)?(?:di)?graph\s*(?:\w+|\"[^\"]*\")?\s*\{",
        "a Graphviz (DOT) graph",
        _AS_GRAPH,
    ),
    (r"(?i)\s*dl[\s,]+n[rcm]?\s*=", "a UCINET (DL) network", _AS_GRAPH),
    (r"(?i)\s*\*node data", "a Netdraw (VNA) network", _AS_GRAPH),
    (r"\s*nodedef>", "a GUESS (GDF) graph", _AS_GRAPH),
    (r"\s*\(tlp ", "a Tulip graph", _AS_GRAPH),
    (r"\s*LEDA\.GRAPH", "a LEDA graph", _AS_GRAPH),
    (r"(?:c\b[^\n]*\n)*+p (?:edge|col|sp|max) +\d+ +\d+", "a DIMACS graph", _AS_GRAPH),
    (r">[^\n]*\n[A-Za-z*-]{10,}\n", "a FASTA file of sequences", _AS_MATRIX),
    (r"@[^\n]*\n[ACGTN]{10,}\n\+", "a FASTQ file of sequences", _AS_MATRIX),
    (r"##fileformat=VCF", "a VCF file of variants", _AS_MATRIX),
    (r"(?i)#NEXUS\b", "a NEXUS file", _AS_MATRIX),
    (
        r"(?:#[^\n]*\n)*+(?:[-+\d.,]+(?: +(?:qid|\d+):[-+\d.eE]+){2,} *\n){2}",
        "in the sparse LIBSVM format",
        "Save it as Matrix Market, or as CSV.",
    ),
    (r"(?i)\s*(?:--[^\n]*\n\s*)*+(?:create table|insert into) ", "an SQL script", _AS_CSV),
    (r"version https://git-lfs", "a Git LFS pointer, not the data", "Run `git lfs pull`."),
)

_WESTERN = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "big5"]
# Without such a run of letters, chardet takes a table with a lone é or £ for Cyrillic.
_FOREIGN_WORD = re.compile(rb"[\x80-\xff]{4}|(?:[\x81-\x9f][\x40-\xfc]){3}")
_WORD = re.compile(rb"[\x80-\xff][\x40-\xff]*")
_BYTE_ORDER_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)
_CONTROL_CODES = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_ZEROED = re.compile(r"\x00{16,}")
_SECTOR, _PAGE = 512, 4096
_SAMPLE = 1 << 16


def read_cells(data: bytes, name: str, options: ReadOptions, notes: Notes) -> Data:
    """The first half of a `Data`, which `understood` completes."""
    try:
        return _read(*unpack(data, name), options, notes)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each library has its own errors for a damaged file
        raise InputError(
            f"The file could not be read: it may be damaged, cut short or protected by a password "
            f"({quoted(error, 120)}). Save it again, for example as CSV."
        ) from error


def _read(data: bytes, name: str, options: ReadOptions, notes: Notes) -> Data:
    notes.file_name = name
    for known in _BINARY_FORMATS:
        if known.matches(data):
            return _read_as(known, data, options, notes)
    for signature, what, remedy in _REFUSED_BYTES:
        if re.match(signature, data, re.DOTALL):
            raise InputError(f"This file is {what}. {remedy}")
    text = _decode(data, options.encoding, notes)
    if not text or text.isspace():
        raise InputError("The file is empty. Choose one that has a row for each point.")
    for known in _TEXT_FORMATS:
        if known.matches(text):
            return _read_as(known, text, options, notes)
    if options.separator is None and options.skip_rows is None:
        for pattern, what, remedy in _REFUSED_TEXTS:
            if re.match(pattern, text[:100_000]):
                raise InputError(f"This file is {what}. {remedy}")
    for known in _TEXT_FORMATS:
        if name.lower().endswith(known.suffixes):
            return _read_as(known, text, options, notes)
    is_open = options.separator is None
    if options.separator == NO_SEPARATOR or (is_open and (is_prose(text) or is_lists(text))):
        return read_lines(text, name, options, notes)
    return annotated.with_prefixed_flags(read_delimited(text, options, notes))


def _read_as(known: Format, content: bytes | str, options: ReadOptions, notes: Notes) -> Data:
    if known.limits is None:
        return known.read(content, options, notes)
    limits = known.limits(content)
    found, noted = run_isolated(limits, _read_with_notes, known.read, content, options, notes)
    vars(notes).update(vars(noted))
    return found


def _read_with_notes(
    read: Callable[..., Data], content: bytes | str, options: ReadOptions, notes: Notes
) -> tuple[Data, Notes]:
    """For another process, from which the notes have to travel back."""
    return read(content, options, notes), notes


def _decode(data: bytes, given: str | None, notes: Notes) -> str:
    """The file's text, with "\\n" for every line end."""
    encoding = given or _encoding_of(data)
    try:
        text = data.decode(encoding, "strict" if given or "utf" in encoding else "replace")
    except UnicodeError as error:
        raise InputError(
            f"The file is not valid {encoding} text (at byte {getattr(error, 'start', 0):,}). "
            "Give another encoding, or save the file as UTF-8."
        ) from None
    if not (given or "utf" in encoding):
        notes.remark(
            f"The file is not UTF-8, so its letters were read as {encoding}. "
            "If names look wrong, give the encoding."
        )
    sample = _ZEROED.sub("", text[:_SAMPLE])
    if len(_CONTROL_CODES.findall(sample)) > 0.05 * len(sample) + 1:
        raise InputError(f"This file is not text or a known data format. Use {FILE_TYPES}.")
    notes.guess("encoding", encoding, f"{encoding.upper()} text")
    notes.has_byte_order_mark = data.startswith(_BYTE_ORDER_MARKS)
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        _check_zeros(text, notes)
    # Joined files repeat the byte-order mark, and old exports pad with NUL or end in Ctrl-Z.
    return text.replace("\ufeff", "").replace("\0", "").removesuffix("\x1a")


def _encoding_of(data: bytes) -> str:
    start, sample, likely = data[: 16 * _SAMPLE], data, _WESTERN
    is_wide = b"\0" in start or data.startswith(_BYTE_ORDER_MARKS)
    if _FOREIGN_WORD.search(start) and not is_wide:  # such words are judged without the numbers
        whole_lines = start.rpartition(b"\n")[0] if len(data) > len(start) else start
        sample, likely = b" ".join(_WORD.findall(whole_lines)) or data, likely + _OTHER_SCRIPTS
    found = chardet.detect(
        sample, include_encodings=likely, max_bytes=len(sample) + 1, compat_names=False
    )
    encoding = found["encoding"] or "cp1252"  # none for control codes, whose cause we may name
    return "utf-8" if encoding == "cp1252" and data.isascii() else encoding.removesuffix("-sig")


def _check_zeros(text: str, notes: Notes) -> None:
    """Padding fills the last block of a file, or cells on most lines. Any other run is a hole."""
    body = text.rstrip("\0")
    n_last = len(text) - len(body)
    is_cut = n_last >= (_PAGE if body.endswith(("\n", "\x1a")) else _SECTOR)
    hole = (len(body), len(text)) if is_cut else None
    if "\0" in body:
        n_padded = sum(1 for _ in re.finditer(r"\x00[^\n]*", body))
        is_padded = n_padded > max(2, body.count("\n") / 2)
        runs = (run.span() for run in _ZEROED.finditer(body))
        hole = next((r for r in runs if not is_padded or r[1] - r[0] >= _SECTOR), hole)
    line = text.count("\n", 0, hole[0] if hole else text.index("\0")) + 1
    if hole:
        raise InputError(
            f"The file is damaged: on line {line:,} it has {hole[1] - hole[0]:,} NUL bytes in "
            "place of text, as a failed copy leaves. Copy or download it again."
        )
    notes.remark(f"Passed over NUL bytes, from line {line:,}, as padding.")
