"""Requirements held against all the chapters of a report at once."""

from collections.abc import Sequence
from typing import NamedTuple

from rbd_cli.model.requirements import Requirement
from rbd_cli.output.document import Document, Note, Section, words
from rbd_cli.output.report.chapters import Chapter
from rbd_cli.output.verdicts import Verdict, figures, judged


class Judgement(NamedTuple):
    """`undecided` are the requirements whose figure a study refused to give."""

    view: Sequence[Section]
    verdicts: list[Verdict]
    undecided: list[Requirement]


def judgement(
    chapters: Sequence[Chapter], asked: Sequence[Requirement], standing: Sequence[Requirement]
) -> Judgement:
    """A figure is that of the first chapter to give it, so an exact one goes before an estimate.

    A chapter that refused keeps its claim: no other figure of the same name stands in for its own.
    """
    known: dict[str, list[float | None]] = {}
    withheld: set[str] = set()
    for study, document, _ in chapters:
        if document is None:
            withheld |= set(study.gives) - known.keys()
            continue
        for path, values in figures(document).items():
            if path not in withheld:
                known.setdefault(path, values)
    refused = [chapter.study for chapter in chapters if chapter.document is None]

    def is_undecided(requirement: Requirement) -> bool:
        name = requirement.figure.rpartition(".")[2]
        return requirement.figure not in known and any(name in study.gives for study in refused)

    undecided = list(filter(is_undecided, [*standing, *asked]))
    asked, standing = ([r for r in each if r not in undecided] for each in (asked, standing))
    document, verdicts = judged(Document("", known, (), ()), asked, standing)
    view = list(document.view)
    if undecided:
        view.append(Note(f"NOT CHECKED, as the study refused: {words(undecided)}.", "bold yellow"))
    return Judgement(view, verdicts, undecided)
