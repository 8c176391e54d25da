"""YAML with positions, read against a declaration of its keys. Knows nothing of plants.

    reading = Reading()
    root = compose(read_source(path), Path(path).parent, reading)
    fields = FORM.read(root, reading, "the file")
    reading.finish()        # raises one InputError that lists all that is wrong

`keys` has the containers (`Form`, `Named`, `ListOf`, `Either`), and `values` the single values.
"""
