"""Fuzz the reader: any bytes must give data or an `InputError`.

    pip install atheris
    python -m scripts.fuzz_readers FOLDER -max_total_time=600

FOLDER keeps the inputs that reach new code. The other options are libFuzzer's.
"""

import sys
import traceback
import warnings
from pathlib import Path

_ROWS = [(i, i * 7 % 10 + i % 2 * 30, i % 3) for i in range(32)]
SEEDS = [
    text.encode()
    for text in (
        'Title\n\nid;x;y;class\n007;1,5;"2.000,5";a\n008;n/a;3;b\n# c\n009;4;5;a\nTotal;5,5;;\n',
        "age,spend,stars,shop,ok\n"
        + "".join(f"{b}.{a},{2**c * a},{c + 1},{'abc'[c]},{'yn'[a % 2]}\n" for a, b, c in _ROWS),
        "lat,lon,Sampled\n" + "".join(f"{b}.5,{170 + a},{45001 + a}\n" for a, b, _ in _ROWS[:8]),
        'name,v\na,"[1.5, -2, 3]"\nb,"[2 1e3 4]"\nc,\nd,"array([0., 1., 2.])"\n',
        "name      x    y\nNew York  1.5  2\nRome           3\nOslo      2.5  4\n",
        "| a | b |\n|---|---|\n| 1 | $2 |\n| 3 | (4) |\n",
        "source,target,weight\na,b,1\nb,c,2\nc,a,\n",
        ",a,b,c\na,0,1,2\nb,1,0,\nc,2,1.5,-4e-16\n",
        "array([[1. , 2. ],\n       [3. , 4.5]])",
        '{"rows": [{"at": {"x": 1.5}, "v": [1, 2], "ok": true}, {"at": {"x": 2}, "v": [3, 4]}]}',
        '{"columns": ["x", "y"], "data": [[1, 2], [3, 4]]}',
        "@relation r\n@attribute x real\n@attribute 'c' {a, b}\n@data\n1,a\n?,b\n{0 2, 1 b}\n",
        "x\ty\tkind\nc\tdiscrete\ts\n\tclass\tmeta\n1.5\ta\tp\n2\tb\tq\n?\ta\tr\n",
        "C#x,cD#y,mS#z\n1,a,p\n2,b,q\n",
        '*Vertices 3\n1 "a b" 0.1 0.2 box\n2 c\n*Arcs\n1 2 2\n*Edgeslist\n3 1 2\n*Matrix\n0 1 0\n',
        'graph [ node [ id 0 label "a" ] node [ id 1 ] edge [ source 0 target 1 value 2 ] ]',
        '<graphml><graph><node id="a"/><node id="b"/>'
        '<edge source="a" target="b"/></graph></graphml>',
    )
]


def check(data: bytes) -> None:
    """Read, describe and write `data` in several ways. Raises if anything else is the outcome."""
    import numpy as np
    from scipy import sparse

    from ltmr_core import InputError
    from ltmr_core.features.describing import describe
    from ltmr_core.io import ReadOptions, read_data, table_bytes

    ways = (
        ReadOptions(),
        ReadOptions(missing="skip"),
        ReadOptions(scale="none"),
        ReadOptions(transpose=True),
    )
    try:
        with warnings.catch_warnings(action="error", category=RuntimeWarning):
            found = read_data(data, options=ways[len(data) % len(ways)])
    except InputError as error:
        # Any error in a library becomes "the file is damaged". One in our own code is a fault.
        if error.__cause__ and _is_ours(error.__cause__):
            raise
        return
    n_points = found.values.shape[0]
    assert n_points == found.usable.sum() > 0
    if found.kind == "points":
        assert found.values.shape[1] == len(found.features) and np.isfinite(found.values).all()
    elif sparse.issparse(found.values):
        assert found.values.shape == (n_points, n_points)
    assert describe(found) and all(len(column.values) == n_points for column in found.variables)
    result = found.with_clusters(np.zeros(n_points, dtype=int))
    assert table_bytes(result, ".json" if len(data) % 3 else ".csv")


def _is_ours(error: BaseException) -> bool:
    files = [frame.filename for frame in traceback.extract_tb(error.__traceback__)]
    files += getattr(error, "__notes__", [])  # the traceback of a reader in another process
    libraries = ("scipy", "zipfile", "gzip", "bz2", "lzma", "h5py", "sheet", "parquet")
    return not any(name in file for file in files for name in (*libraries, "numpy_files"))


def main() -> None:
    import atheris

    with atheris.instrument_imports(include=["ltmr_core.readers", "ltmr_core.data"]):
        for seed in SEEDS:
            check(seed)
    folder = Path(sys.argv[1])
    folder.mkdir(exist_ok=True)
    for index, seed in enumerate(SEEDS):
        (folder / f"seed-{index}").write_bytes(seed)
    atheris.Setup(sys.argv, check)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
