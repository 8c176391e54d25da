"""The report as one HTML page, which has no script and loads nothing from outside itself."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from rbd_cli import __version__, extras
from rbd_cli.errors import InputError
from rbd_cli.model.plant import Plant
from rbd_cli.output.diagram.outline import Outline
from rbd_cli.output.diagram.picture import block_picture
from rbd_cli.output.diagram.svg import as_svg
from rbd_cli.output.document import Document, Section, Table
from rbd_cli.output.numbers import counted
from rbd_cli.output.report import audit, html
from rbd_cli.output.report.chapters import SOLVE, Chapter, Choices
from rbd_cli.output.report.html import tag
from rbd_cli.output.report.requirements import Judgement

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_ROWS, _LISTED_LINES, _WARNINGS = 60, 400, 50
# Past this width a diagram scrolls on a screen and, past these proportions, is printed sideways.
_PAGE_WIDTH, _LANDSCAPE = 1250, 1.25


class Report(NamedTuple):
    """`file` and `settings` are as they were typed. `diagram` is a reason if there is none."""

    plant: Plant
    file: str
    settings: Sequence[str]
    choices: Choices
    diagram: Outline | str | None
    chapters: Sequence[Chapter]
    judgement: Judgement


class _Part(NamedTuple):
    anchor: str
    heading: str
    body: str


def as_page(report: Report) -> str:
    plant, parts = report.plant, list(_parts(report))
    title = plant.name or Path(report.file).name
    contents = " ".join(f'<a href="#{part.anchor}">{part.heading}</a>' for part in parts)
    style = Path(__file__).with_name("style.css").read_text(encoding="utf-8")
    lines = [
        "<!DOCTYPE html>",
        '<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        tag("title", f"{title}: reliability report"),
        f"<style>\n{style}</style>\n</head>\n<body>\n<header>",
        tag("p", f"Reliability report · {report.file} · rbd {__version__}", "aside"),
        tag("h1", title),
        tag("p", " ".join(plant.description.split())) if plant.description else "",
        *_banners(report),
        f"<nav>{contents}</nav>\n</header>",
        *(
            f'<section id="{a}">\n<h2>{heading}</h2>\n{body}\n</section>'
            for a, heading, body in parts
        ),
        "</body>\n</html>\n",
    ]
    return "\n".join(filter(None, lines))


def _banners(report: Report) -> Iterator[str]:
    """What a reader must not miss, even one who reads no further."""
    _, verdicts, undecided = report.judgement
    total = len(verdicts) + len(undecided)
    undecided = [*undecided, *(each.requirement for each in verdicts if each.met is None)]
    if missed := sum(verdict.met is False for verdict in verdicts):
        yield tag("p", f"{missed} of {counted(total, 'requirement')} missed.", "banner bad")
    elif verdicts and not undecided:
        yield tag("p", f"{counted(total, 'requirement')} checked and met.", "banner good")
    if undecided:
        yield tag("p", f"{counted(len(undecided), 'requirement')} could not be checked.", "alert")
    if refused := [each.study.heading for each in report.chapters if each.document is None]:
        yield tag("p", f"Not worked out: {'; '.join(refused)}. Each section says why.", "alert")
    if report.settings:
        yield tag(
            "p", f"Changed from the file for this report: {'; '.join(report.settings)}", "alert"
        )
    if warnings := report.plant.warnings:
        yield tag("p", f"The file gave {counted(len(warnings), 'warning')}; see Inputs.", "alert")


def _parts(report: Report) -> Iterator[_Part]:
    solved = next((c.document for c in report.chapters if c.study is SOLVE), None)
    if solved:
        yield _Part("headline", "Headline figures", html.sections(solved.view[:2]))
    if view := report.judgement.view:
        untitled = (s._replace(title="") if isinstance(s, Table) else s for s in view)
        yield _Part("requirements", "Requirements", html.sections(untitled))
    if report.diagram is not None:
        yield _Part("diagram", "Diagram", _diagram(report.diagram))
    for chapter in report.chapters:
        yield _Part(chapter.study.command, chapter.study.heading, _chapter(report, chapter))
    yield _Part("method", "Method", _method(report))
    yield _Part("inputs", "Inputs", "\n".join(_inputs(report.plant)))


def _diagram(outline: Outline | str) -> str:
    if isinstance(outline, str):
        return tag("p", f"Not drawn: {outline}", "alert")
    picture = block_picture(outline)
    kind = "broad" if picture.width > _PAGE_WIDTH else "diagram"
    if kind == "broad" and picture.width > _LANDSCAPE * picture.height:
        kind += " landscape"
    return f'<figure class="{kind}">\n{as_svg(picture, outline.title)}</figure>'


def _chapter(report: Report, chapter: Chapter) -> str:
    study, document, refusal = chapter
    if document is None:
        lines = f"Not worked out: {refusal}".splitlines()
        return "\n".join(tag("p", line, "alert") for line in lines)
    parts = [tag("p", warning, "alert") for warning in document.warnings]
    # This title alone says more than the heading does: how many cut sets there are, and of what.
    if study.command == "cutsets":
        parts.append(tag("p", f"{document.title}."))
    parts.append(html.sections(_for_a_page(document, study is SOLVE)))
    if document.chart:
        try:
            extras.require("plot", "Drawing this section's charts")
            parts.append(html.chart(document.chart, f"Charts: {study.heading}"))
        except InputError as missing:
            parts.append(tag("p", str(missing), "alert"))
    command = audit.command_for(study, report.file, report.settings, report.choices)
    return "\n".join([*parts, f'<p class="aside">From {tag("code", command)}</p>'])


def _for_a_page(document: Document, headlined: bool) -> Iterator[Section]:
    """A page has room for more levels than a screen, and a chart takes the place of text bars."""
    whole = {table.name: table for table in document.tables}
    for section in document.view[2 * headlined :]:
        if not isinstance(section, Table):
            yield section
        elif section.name == "levels":
            fits = len(whole["levels"].rows) <= _ROWS
            yield (whole["levels"] if fits else section)._replace(title="")
        elif section.name == "tornado":
            if not extras.installed("plot"):
                bars = ("better", "worse")
                yield section._replace(columns=[c for c in section.columns if c.key not in bars])
        else:
            yield section


def _method(report: Report) -> str:
    studies = (chapter.study for chapter in report.chapters if chapter.document)
    entries = [tag("dt", study.heading) + tag("dd", study.method) for study in studies]
    entries.append(tag("dt", "Version") + tag("dd", f"rbd {__version__} (package rbd-cli)."))
    return '<dl class="method">\n' + "\n".join(entries) + "\n</dl>"


def _inputs(plant: Plant) -> Iterator[str]:
    yield from (tag("p", f"Warning: {each}", "alert") for each in plant.warnings[:_WARNINGS])
    if len(plant.warnings) > _WARNINGS:
        yield tag("p", "There are more warnings; rbd check lists them all.", "alert")
    yield from (tag("p", f"Note: {each}") for each in plant.notes[:_WARNINGS])
    tables = (audit.components_table(plant), audit.series_table(plant), audit.files_table(plant))
    yield html.sections(table for table in tables if table.rows)
    for source in plant.sources:
        lines = source.text.rstrip("\n").split("\n")
        yield tag("h3", str(source))
        yield html.listing("\n".join(lines[:_LISTED_LINES]))
        # The rest stays in the page, for the audit, but out of the way and out of the print.
        if rest := lines[_LISTED_LINES:]:
            summary = tag("summary", f"and {counted(len(rest), 'more line')}")
            yield f"<details>{summary}{html.listing(chr(10).join(rest))}</details>"
