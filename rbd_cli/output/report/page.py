"""The report as one HTML page, which has no script and loads nothing from outside itself.

The body and the appendix are for a client, and all that a study says reaches them through `_plain`.
Commands, flags and messages stand in the audit sections alone.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from rbd_cli import extras
from rbd_cli.model.plant import Plant
from rbd_cli.output.diagram.outline import Outline
from rbd_cli.output.diagram.picture import block_picture
from rbd_cli.output.diagram.svg import as_svg
from rbd_cli.output.document import Facts, Note, Section
from rbd_cli.output.numbers import counted
from rbd_cli.output.report import audit, html, instant, prose
from rbd_cli.output.report.chapters import FIRST_TO_READ, Chapter, in_reading_order
from rbd_cli.output.report.html import tag
from rbd_cli.output.report.layout import Layout
from rbd_cli.output.report.requirements import Judgement
from rbd_cli.output.report.summary import summary
from rbd_cli.studies.instant import unrepaired_advice

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_SEE_AUDIT = "The audit section gives the reason."
# Past these widths a diagram scrolls on a screen and, past these proportions, is printed sideways.
_SCREEN_WIDTH, _PAGE_WIDTH, _LANDSCAPE = 1250, 1050, 1.5


class Report(NamedTuple):
    """`file` and `settings` are as they were typed. `diagram` is a reason if there is none."""

    plant: Plant
    file: str
    settings: Sequence[str]
    diagram: Outline | str | None
    chapters: Sequence[Chapter]
    judgement: Judgement
    at_hours: float | None = None


class _Part(NamedTuple):
    anchor: str
    heading: str
    body: str


def as_page(report: Report) -> str:
    plant, parts = report.plant, [part for part in _parts(report) if part.body]
    title = plant.name or ("Plant" if report.file == "-" else Path(report.file).stem)
    at = "" if report.at_hours is None else f", at {instant.when(report.at_hours)}"
    contents = " ".join(f'<a href="#{part.anchor}">{part.heading}</a>' for part in parts)
    style = Path(__file__).with_name("style.css").read_text(encoding="utf-8")
    lines = [
        "<!DOCTYPE html>",
        '<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        tag("title", f"{title}: reliability report"),
        f"<style>\n{style}{html.running_foot(title)}</style>\n</head>\n<body>\n<header>",
        tag("p", f"Reliability report{at}", "kicker"),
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
    verdicts, undecided = report.judgement.verdicts, report.judgement.undecided
    total = len(verdicts) + len(undecided)
    undecided = [*undecided, *(each.requirement for each in verdicts if each.met is None)]
    if missed := sum(verdict.met is False for verdict in verdicts):
        yield tag("p", f"{missed} of {counted(total, 'requirement')} missed.", "banner bad")
    if undecided:
        yield tag("p", f"{counted(len(undecided), 'requirement')} could not be checked.", "alert")
    if refused := [each.study.heading for each in report.chapters if each.document is None]:
        yield tag("p", f"Not worked out: {'; '.join(refused)}. {_SEE_AUDIT}", "alert")
    if report.settings:
        changed = "; ".join(report.settings)
        yield tag("p", f"Changed from the file for this report: {changed}", "alert")
    if warnings := report.plant.warnings:
        doubts = counted(len(warnings), "warning")
        yield tag("p", f"The input data gave {doubts}; see the audit of the inputs.", "alert")


def _parts(report: Report) -> Iterator[_Part]:
    plant, chapters = report.plant, in_reading_order(report.chapters)
    laid = [(c, c.study.layout(plant, c.document)) for c in chapters if c.document]
    if report.at_hours is not None:
        laid = [(c, at._replace(details=[*instant.without_years(at.details)])) for c, at in laid]
    yield _Part("headline", "Summary", _summary(report))
    yield _Part("requirements", "Requirements", _plain(report.judgement.view))
    bodies = [_Part(c.study.anchor, c.study.heading, _body(c, layout)) for c, layout in laid]
    # The diagram follows the chapters that it illustrates.
    leading = sum(c.study.anchor in FIRST_TO_READ for c, _ in laid)
    yield from bodies[:leading]
    yield _Part("diagram", "Diagram", _diagram(report.diagram))
    yield from bodies[leading:]
    yield _Part("details", "Appendix: detailed figures", "\n".join(_details(laid)))
    yield _Part("method", "Appendix: method", _method(c for c, _ in laid))
    undrawn = report.diagram if isinstance(report.diagram, str) else ""
    trail = audit.trail(chapters, report.file, report.settings, report.judgement, undrawn)
    yield _Part("audit", "Audit: how these figures were made", "\n".join(trail))
    yield _Part("inputs", "Audit: inputs", "\n".join(audit.inputs(plant)))


def _plain(view: Iterable[Section]) -> str:
    return html.sections(prose.cleaned(view))


def _summary(report: Report) -> str:
    paragraphs, facts = summary(report.plant, report.chapters, report.judgement)
    if any(c.study.headline and c.document is None for c in report.chapters):
        paragraphs.insert(0, f"The main figures could not be worked out. {_SEE_AUDIT}")
    cards = [html.sections([Facts("", facts)])] if facts else []
    said = [html.paragraph(text) for text in paragraphs]
    warnings = [w for c in report.chapters if c.document for w in c.document.warnings]
    # The summary has said in its own words what is never repaired.
    known = unrepaired_advice(report.plant, report.plant.system) if report.plant.system else ()
    warnings = [each for each in warnings if each not in known]
    return "\n".join([*said, *cards, _plain(prose.cautions(warnings))])


def _diagram(outline: Outline | str | None) -> str:
    if outline is None:
        return ""
    if isinstance(outline, str):
        return _plain([Note(f"The plant is too large to draw. {_SEE_AUDIT}", "yellow")])
    notes = list(filter(None, map(prose.for_a_client, outline.notes)))
    picture = block_picture(replace(outline, notes=notes))
    kind = "broad" if picture.width > _SCREEN_WIDTH else "diagram"
    if picture.width > max(_PAGE_WIDTH, _LANDSCAPE * picture.height):
        kind += " landscape"
    return f'<figure class="{kind}">\n{as_svg(picture, outline.title)}</figure>'


def _body(chapter: Chapter, layout: Layout) -> str:
    draw = layout.chart if extras.installed("plot") else None
    chart = html.chart(draw, f"Chart: {chapter.study.heading}") if draw else ""
    return "\n".join(filter(None, [_plain(layout.body), chart, _plain(layout.after)]))


def _details(laid: Sequence[tuple[Chapter, Layout]]) -> Iterator[str]:
    for chapter, layout in laid:
        if layout.details:
            yield tag("h3", chapter.study.heading, "chapter")
            yield _plain(layout.details)


def _method(chapters: Iterable[Chapter]) -> str:
    entries = [tag("dt", c.study.heading) + tag("dd", c.study.method) for c in chapters]
    return '<dl class="method">\n' + "\n".join(entries) + "\n</dl>" if entries else ""
