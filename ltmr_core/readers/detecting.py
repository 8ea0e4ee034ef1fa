"""Tell a file's format from its content, and hand it to its reader or refuse it by name."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from ltmr_core.data import Data, Notes
from ltmr_core.errors import InputError
from ltmr_core.readers import annotated, arrays, graphs, records, single_cell, unpacking
from ltmr_core.readers.albums import read_album
from ltmr_core.readers.decoding import decode
from ltmr_core.readers.delimited import read_delimited
from ltmr_core.readers.isolation import Limits, run_isolated, usual_limits
from ltmr_core.readers.lines import is_lists, is_prose, read_lines
from ltmr_core.readers.options import NO_SEPARATOR, ReadOptions
from ltmr_core.readers.parquet import read_parquet
from ltmr_core.readers.workbooks import read_workbook, workbook_limits
from ltmr_core.wording import quoted


class Format(NamedTuple):
    """The functions take the file's bytes, or for a text format its text."""

    read: Callable[[Any, ReadOptions, Notes], Data]
    matches: Callable[[Any], object]
    # For a native parser: `read` then runs in a process of its own, within these limits.
    limits: Callable[[Any], Limits] | None = None
    suffixes: tuple[str, ...] = ()  # tried if the content matches no format


_BINARY_FORMATS = (
    Format(read_workbook, unpacking.is_workbook, workbook_limits),
    Format(arrays.read_cell_ranger_folder, unpacking.is_cell_ranger, usual_limits),
    Format(
        lambda data, _, notes: read_album(data, unpacking.zip_names(data), notes),
        unpacking.is_album,
    ),
    Format(arrays.read_npz, unpacking.is_npz),
    Format(arrays.read_npy, re.compile(rb"\x93NUMPY").match),
    Format(arrays.read_matlab, re.compile(rb"MATLAB \d\.\d MAT-file").match, usual_limits),
    Format(single_cell.read_anndata, re.compile(rb"\x89HDF").match, usual_limits),
    Format(read_parquet, re.compile(rb"PAR1[\0-\x08\x15]").match, usual_limits),
)
_TEXT_FORMATS = (
    Format(annotated.read_arff, annotated.ARFF_START.match, suffixes=(".arff",)),
    Format(graphs.read_gexf, re.compile(graphs.xml_root("gexf")).match),
    Format(graphs.read_gml, graphs.GML_START.match, suffixes=(".gml",)),
    Format(graphs.read_graphml, re.compile(graphs.xml_root("graphml")).match),
    Format(arrays.read_matrix_market, arrays.MATRIX_MARKET_START.match, usual_limits, (".mtx",)),
    Format(annotated.read_three_headers, annotated.find_orange_header),
    Format(graphs.read_pajek, graphs.PAJEK_START.match),
    Format(records.read_printed, records.is_printed),
    Format(records.read_json, records.is_json, suffixes=(".json", ".jsonl", ".ndjson")),
)

# By their remedy: what other files are, and how they begin.
_AS_CSV = "To cluster a table, save it as CSV."
_REFUSED_BYTES = {
    _AS_CSV: {
        "a Python pickle, which is never loaded because it can run code": rb"\x80[\x02-\x05]",
        "a picture, which the Images page and `ltmr segment` take": rb"\x89PNG|\xff\xd8\xff"
        rb"|GIF8[79]a|II\*\0|MM\0\*|RIFF....WEBP|....ftyp",
        "a PDF document": rb"%PDF-",
        "an RTF document": rb"\{\\rtf",
        "an SQLite database": rb"SQLite format 3\0",
        "an SPSS file": rb"\$FL[23]@",
        "a Stata file": rb"<stata_dta>|[\x71-\x73][\x01\x02]\x01\0",
        "a SAS file": rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}",
        "a NetCDF file": rb"CDF[\x01\x02\x05]",
        "a flow cytometry (FCS) file": rb"FCS[23]\.\d    ",
        "a FITS file": rb"SIMPLE  = ",
    },
    "Save it as Parquet.": {
        "an Arrow (Feather) file": rb"ARROW1\0|FEA1\0",
        "an ORC or Avro file": rb"ORC[\0-\x08\x11]|Obj\x01",
    },
    "Save it with write.csv().": {"an R data file": rb"RD[XA][23]\n|[XB]\n\0\0\0[\x02\x03]"},
    "Save its latitudes and longitudes as CSV.": {"a shapefile": rb"\0\0\x27\x0a\0\0\0\0"},
    "Unpack it and choose one file.": {
        "a 7-Zip, RAR or Zstandard archive": rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd",
        "a tar archive": rb".{257}ustar {0,2}\0",
    },
}
_REFUSED_TEXTS = {
    _AS_CSV: {
        "a web page": r"(?i)\s*<(?:!doctype html|html|table\b)",
        "an XML document": r"\s*<(?:\?xml|!--|!DOCTYPE|[\w:]+(?: [^<>]*)?>\s*<[^\0]*?(?:</|/>))",
        "an SQL script": r"(?i)\s*(?:--[^\n]*\n\s*)*+(?:create table|insert into) ",
    },
    "Save the graph as GraphML, or as a list of edges.": {
        "a Graphviz (DOT) graph": r"(?:\s*(?://|#)[^\n]*\n)*+\s*(?:strict\s+)?(?:di)?graph"
        r"\s*(?:\w+|\"[^\"]*\")?\s*\{",
        "a UCINET (DL) network": r"(?i)\s*dl[\s,]+n[rcm]?\s*=",
        "a Netdraw (VNA) network": r"(?i)\s*\*node data",
        "a GUESS (GDF) graph": r"\s*nodedef>",
        "a Tulip graph": r"\s*\(tlp ",
        "a LEDA graph": r"\s*LEDA\.GRAPH",
        "a DIMACS graph": r"(?:c\b[^\n]*\n)*+p (?:edge|col|sp|max) +\d+ +\d+",
    },
    "Save a table of numbers, or a matrix of distances, as CSV.": {
        "a FASTA file of sequences": r">[^\n]*\n[A-Za-z*-]{10,}\n",
        "a FASTQ file of sequences": r"@[^\n]*\n[ACGTN]{10,}\n\+",
        "a VCF file of variants": r"##fileformat=VCF",
        "a NEXUS file": r"(?i)#NEXUS\b",
    },
    "Save it as Matrix Market, or as CSV.": {
        "in the sparse LIBSVM format": r"(?:#[^\n]*\n)*+"
        r"(?:[-+\d.,]+(?: +(?:qid|\d+):[-+\d.eE]+){2,} *\n){2}",
    },
    "Run `git lfs pull`.": {"a Git LFS pointer, not the data": r"version https://git-lfs"},
}


def read_cells(data: bytes, name: str, options: ReadOptions) -> Data:
    """The first half of a `Data`, and the notes on it. `understood` completes it."""
    try:
        data, name = unpacking.unpack(data, name)
        known, content = _format_of(data, options, notes := Notes(file_name=name))
        if known.limits:
            return run_isolated(known.limits(content), _noted, known.read, content, options, notes)
        return _noted(known.read, content, options, notes)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # each library has its own errors for a damaged file
        raise InputError(
            f"The file could not be read: it may be damaged, cut short or protected by a password "
            f"({quoted(error, 120)}). Save it again, for example as CSV."
        ) from error


def _noted(read: Callable[..., Data], content: Any, options: ReadOptions, notes: Notes) -> Data:
    return replace(read(content, options, notes), notes=notes)


def _format_of(data: bytes, options: ReadOptions, notes: Notes) -> tuple[Format, bytes | str]:
    """With the content as that format takes it."""
    if known := next((known for known in _BINARY_FORMATS if known.matches(data)), None):
        return known, data
    _refuse(data, _REFUSED_BYTES)
    if not (text := decode(data, options.encoding, notes)) or text.isspace():
        raise InputError("The file is empty. Choose one that has a row for each point.")
    if known := next((known for known in _TEXT_FORMATS if known.matches(text)), None):
        return known, text
    if options.separator is None and options.skip_rows is None:
        _refuse(text[:100_000], _REFUSED_TEXTS)
    named = (known for known in _TEXT_FORMATS if notes.file_name.lower().endswith(known.suffixes))
    return next(named, Format(_read_plain_text, bool)), text


def _refuse(content: Any, refused: dict[str, Any]) -> None:
    for remedy, signatures in refused.items():
        for what, signature in signatures.items():
            if re.match(signature, content, re.DOTALL):
                raise InputError(f"This file is {what}. {remedy}")


def _read_plain_text(text: str, options: ReadOptions, notes: Notes) -> Data:
    is_open = options.separator is None
    if options.separator == NO_SEPARATOR or (is_open and (is_prose(text) or is_lists(text))):
        return read_lines(text, notes.file_name, options, notes)
    return annotated.with_prefixed_flags(read_delimited(text, options, notes))
