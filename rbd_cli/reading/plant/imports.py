"""The keys of the `import` list: a YAML file lends its types, and a table's rows are components."""

from rbd_cli.reading.plant.keys import ITEM
from rbd_cli.reading.plant.uncertain_columns import PARAMETERS
from rbd_cli.reading.yamlfile.keys import Either, Form, Key, ListOf, Named, Value
from rbd_cli.reading.yamlfile.values import NAME, PATH, REFERENCE, TEXT, choice

COLUMNS = Form(
    "columns",
    Key("name", REFERENCE, "The heading of the column that names the rows."),
    *(
        Key(key.name, REFERENCE, f"The heading of the column for {key.name}.", aliases=key.aliases)
        for key in (*ITEM.keys.values(), *PARAMETERS.keys.values())
        if isinstance(key.kind, Value | Either)
    ),
)
IMPORTED = Form(
    "import",
    Key("file", PATH, "A YAML library, or a table as text or in a workbook.", required=True),
    Key("sheet", NAME, "The sheet of a workbook. Not needed if only one shows data."),
    Key("as", choice("components", "types"), "What the rows of a table are.", "components"),
    Key("columns", COLUMNS, "The heading for each key. All other columns are passed over."),
    Key("ignore", ListOf(NAME, "a list of headings"), "Columns of a table to pass over.", ()),
    Key(
        "where",
        Named("heading", ListOf(TEXT, "a list of values"), refers=True),
        "Keeps the rows that have one of these values under each heading.",
    ),
    short="file",
)
IMPORT = ListOf(IMPORTED, "a list of files", least=0)
