"""Formats that can be told but are not read. Each is refused by its name, with a way out."""

import re

from ltmr_core.errors import InputError

_AS_CSV = "To cluster a table, save it as CSV."
_AS_GRAPH = "Save the graph as GraphML, or as a list of edges."
_AS_MATRIX = "Save a table of numbers, or a matrix of distances, as CSV."
_BYTES = (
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
_TEXTS = (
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


def refuse_known_bytes(data: bytes) -> None:
    for signature, what, remedy in _BYTES:
        if re.match(signature, data, re.DOTALL):
            raise InputError(f"This file is {what}. {remedy}")


def refuse_known_text(text: str) -> None:
    for signature, what, remedy in _TEXTS:
        if re.match(signature, text[:100_000]):
            raise InputError(f"This file is {what}. {remedy}")
