"""Small files, of every format, that would fill memory if they were read as they ask."""

import bz2
import gzip
import lzma
import struct
from importlib import import_module

import numpy as np

from genova_py.support.compression import _ZSTANDARD
from tests.inputs.data.sources.books import FAR, WRITERS, write_ods, zipped

LONG = "x" * 30_000


def write_swelling_files(folder):
    """Write the files, and return each one's name with the limit that it is past."""
    files = {**_compressed(), **_workbooks(), **_arrow(), **_others(folder)}
    for name, (_, content) in files.items():
        (folder / name).write_bytes(content)
    return [(name, limit) for name, (limit, _) in files.items()]


def _compressed():
    """A stream may be many streams, one after the other."""
    modules = {"gz": gzip, "bz2": bz2, "xz": lzma, "zst": import_module(_ZSTANDARD)}
    files = {f"zeros.{end}": module.compress(bytes(2**22)) * 130 for end, module in modules.items()}
    archive = bytearray(zipped({"a.csv": "p,i,score"}))
    struct.pack_into("<I", archive, archive.rindex(b"PK\x01\x02") + 24, 2**30)  # the size that it declares
    return {name: ("EXPANDED_BYTES", content) for name, content in {**files, "padded.zip": archive}.items()}


def _workbooks():
    files = {f"far.{end}": ("SHEET_CELLS", write({"a": FAR})) for end, write in WRITERS.items()}
    for end in ("xls", "xlsb"):
        files[f"shared.{end}"] = "LONG_TEXT_BYTES", WRITERS[end]({"a": [[LONG] * 100] * 200})
    cells = '<row><c t="s"><v>0</v></c></row>' * 20_000
    files["shared.xlsx"] = "LONG_TEXT_BYTES", _xlsx(cells, f"<si><t>{LONG}</t></si>")
    files["unplaced.xlsx"] = "SHEET_CELLS", _xlsx(f"<row r='1000000'>{'<c/>' * 999}<c><v>1</v></c></row>", "")
    spaces = write_ods({"a": [['<text:s text:c="2000000000"/>']]})
    return files | {"spaces.ods": ("LONG_TEXT_BYTES", spaces)}


def _xlsx(rows, texts):
    link = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    sheets = '<sheets><sheet name="a" r:id="s"/></sheets>'

    def links(kind, target):
        return f'<Relationships><Relationship Id="s" Type="{link}/{kind}" Target="{target}"/></Relationships>'

    return zipped(
        {
            "_rels/.rels": links("officeDocument", "xl/workbook.xml"),
            "xl/workbook.xml": f'<workbook xmlns:r="{link}">{sheets}</workbook>',
            "xl/_rels/workbook.xml.rels": links("worksheet", "worksheets/a.xml"),
            "xl/worksheets/a.xml": f"<worksheet><sheetData>{rows}</sheetData></worksheet>",
            "xl/sharedStrings.xml": f"<sst>{texts}</sst>",
        }
    )


def _arrow():
    import pyarrow as pa
    from pyarrow import parquet

    def as_parquet(columns):
        stream = pa.BufferOutputStream()
        parquet.write_table(pa.table(columns), stream, compression="zstd", store_schema=False)
        return stream.getvalue().to_pybytes()

    def as_feather(columns, repeats=1):
        stream, table = pa.BufferOutputStream(), pa.table(columns)
        with pa.ipc.new_file(
            stream, table.schema, options=pa.ipc.IpcWriteOptions(compression="zstd")
        ) as file:
            for _ in range(repeats):
                file.write_table(table)
        return stream.getvalue().to_pybytes()

    zeros = np.zeros(400_000, np.int8)
    labelled = {"p": pa.DictionaryArray.from_arrays(zeros, [LONG]), "i": zeros, "score": zeros}
    return {
        "label.parquet": ("LONG_TEXT_BYTES", as_parquet(labelled)),
        "label.feather": ("LONG_TEXT_BYTES", as_feather(labelled)),
        "nulls.parquet": ("TABLE_CELLS", as_parquet({f"c{k}": pa.nulls(10**6) for k in range(201)})),
        "nulls.feather": ("TABLE_CELLS", as_feather({"p": pa.nulls(10**9)})),
        "zeros.feather": ("EXPANDED_BYTES", as_feather({"p": np.zeros(2**20)}, 70)),
    }


def _others(folder):
    import pandas as pd
    import pyreadstat

    pyreadstat.write_sav(pd.DataFrame({"p": [1.0] * 77}), folder / "a.sav", compress=True)
    sav = (folder / "a.sav").read_bytes()
    frame = pd.DataFrame({"p": [LONG] + [""] * 20_000, "i": 1, "score": 1})
    frame.to_stata(folder / "a.dta", version=118, write_index=False)
    start = b"X\n" + struct.pack(">iii", 2, 0x40000, 0x20300)
    counting = b"".join(  # 1:2e9, as R stores it
        [
            struct.pack(">iiiii", 238, 2, 1, 0x40009, 14),
            b"compact_intseq",
            struct.pack(">iii3di", 254, 14, 3, 2e9, 1, 1, 254),
        ]
    )
    strings = start + struct.pack(">ii", 16, 5 * 10**6) + struct.pack(">ii", 9, -1) * (5 * 10**6)
    return {
        "rows.sav": ("TABLE_CELLS", sav.replace(struct.pack("<i", 77), struct.pack("<i", 3 * 10**8))),
        "blocks.sav": ("EXPANDED_BYTES", sav[:-24] + struct.pack("<q", 2**31) + sav[-16:]),
        "label.dta": ("LONG_TEXT_BYTES", (folder / "a.dta").read_bytes()),
        "counting.rds": ("R_VALUES", start + counting),
        "strings.rds": ("R_VALUES", gzip.compress(strings, 1)),
        "deep.json": ("JSON_DEPTH", b'{"p": ' + b"[" * 10**5),
        "many.json": ("JSON_VALUES", gzip.compress(b'[{"p": 1},') + gzip.compress(b"{}," * 10**6) * 26),
        "keys.json": ("TABLE_CELLS", "".join(f'{{"k{k}": 1}}\n' for k in range(15_000)).encode()),
    }
