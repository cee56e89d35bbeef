"""Published files, read into the tidy table by their layout.

    bytes → sheets of cells                     loading, decoding, delimited, workbooks, estat
          → tables: header, labels and figures  rows, blocks, sections, panels, headers
          → what each label says                vocabulary, labels, titles, meanings, axes, stubs
          → one record per figure               tables, settling, quantities, conventions
          → checked observations                checks, totals, sums, records

`reader.read_file` runs these steps.
"""

from raw_data.reading.reader import read_file

__all__ = ["read_file"]
