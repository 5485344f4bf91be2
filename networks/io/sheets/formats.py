"""The one reader that every table goes through: from a file in any format to a sheet."""

import io
from collections.abc import Collection
from pathlib import Path

import pandas as pd
import pyarrow.parquet

from networks.findings import Findings
from networks.io import limits
from networks.io.sheets.compression import check_size, damaged, unpacked
from networks.io.sheets.sheet import Sheet, from_frame
from networks.io.sheets.text_files import decode, read_text
from networks.io.sheets.workbooks import open_workbook

SUFFIXES = (".csv", ".csv.gz", ".tsv", ".xlsx", ".parquet")


def read_sheet(
    path: Path, name: str, expected: Collection[str], encoding: str | None, findings: Findings
) -> Sheet:
    """Read the table `name`, which has some of the `expected` headers. The format is found from content."""
    file, data = path.name, unpacked(path)
    if book := open_workbook(file, data):
        sheet = book.sheet(book.choose(name, expected), file, expected, findings)
    elif data.startswith(b"PAR1") and data.endswith(b"PAR1"):
        sheet = from_frame(file, _parquet(file, data), findings)
    else:
        sheet = read_text(file, decode(file, data, encoding, findings), expected, findings)
    if not sheet.header:
        raise sheet.error("is empty", "Save the table again, with its header, or remove the file.")
    return sheet


def _parquet(file: str, data: bytes) -> pd.DataFrame:
    with damaged(file, "Parquet file"):
        source = pyarrow.parquet.ParquetFile(io.BytesIO(data))
        about = source.metadata
        stored = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        size = max(stored, 8 * about.num_rows * about.num_columns)
        check_size(file, size, limits.UNPACKED_BYTES, "unpacks to")
        return source.read().to_pandas()
