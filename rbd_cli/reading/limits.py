"""Stated limits on what is read, well above real use. Each is checked before the work it bounds."""

FILE_BYTES = 200_000_000
"""Bytes of a table, a series or a case file; and of a workbook, once it is unpacked."""

SHEET_CELLS = 10_000_000
"""Cells of a workbook's sheet, in the rectangle from A1 to the last row and column in use."""

YAML_BYTES = 30_000_000
"""Bytes of a YAML file, or of all the files of an Open-PSA model."""

YAML_VALUES = 3_000_000
"""Keys and values of one YAML file, with every alias counted as what it stands for."""

NESTING = 900
"""Lists and maps inside one another in a YAML file. Named blocks may nest to any depth."""

DERIVATION = 100
"""Types derived one from another in a chain."""

ITEMS = 200_000
"""Components and blocks of a plant, once its types, copies and sub-plants are expanded."""

MEMBERS = 5_000_000
"""Members of all those blocks, where a shared one counts each time that it is listed."""

TIED = 500_000
"""Components named by all crews, common causes and hazards, each time that they are named."""

NAME_CHARACTERS = 100_000_000
"""Characters in the names of all items, which grow as types nest inside types."""

FILE_DEPTH = 30
"""Files that name one another in a chain, through `plant` or `import`."""

INCLUDES = 2_000
"""Files that one Open-PSA model includes, each time that they are included."""

PERIODS = 10_000
"""Periods of a maintenance study."""

PROBLEMS = 200
"""Errors listed from one run; reading stops there."""

LONGEST_RECORD = 1e15
"""Hours of a lifetime or an outage in field records."""

SMALLEST, GREATEST = 1e-150, 1e150
"""The size of a rate, time, capacity or cost other than 0, so that no ratio of two overflows."""
