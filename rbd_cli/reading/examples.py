"""The worked examples that ship with the package."""

import re
from pathlib import Path

from rbd_cli.errors import InputError, did_you_mean

_PACKAGE = Path(__file__).parents[1]
# A wheel holds the examples inside the package; a checkout holds them beside it.
FOLDER = _PACKAGE / "plants" if (_PACKAGE / "plants").is_dir() else _PACKAGE.parent / "plants"


def names() -> list[str]:
    return sorted(file.stem for file in FOLDER.rglob("*.yaml"))


def description(name: str) -> str:
    import yaml

    text = files_of(name)[0].read_text(encoding="utf-8")
    loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
    return " ".join(yaml.load(text, loader).get("description", "").split())


def files_of(name: str) -> list[Path]:
    """An example's file, and then every file that it names outside a comment, directly or not."""
    stem = name.removesuffix(".yaml").replace("-", "_")
    if stem not in names():
        raise InputError(
            f"there is no example '{name}'.{did_you_mean(stem, names())} `rbd example` lists them."
        )
    shipped = {file.name: file for file in FOLDER.rglob("*.*")}
    files = [shipped[f"{stem}.yaml"]]
    for file in files:
        if file.suffix == ".yaml":
            text = re.sub(r"#.*", "", file.read_text(encoding="utf-8"))
            named = dict.fromkeys(re.findall(r"[\w.-]+\.\w+", text))
            files += [shipped[n] for n in named if n in shipped and shipped[n] not in files]
    return files
