"""`rbd report`."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from rbd_cli import progress
from rbd_cli.cli import delivery, options
from rbd_cli.cli.draw import depth_option, given
from rbd_cli.cli.estimating import FLAGS, estimating_options, given_flags
from rbd_cli.cli.messages import say_warning
from rbd_cli.cli.progress_bar import progress_bar
from rbd_cli.errors import InputError, LimitError
from rbd_cli.output.files import check_writable

if TYPE_CHECKING:
    from rbd_cli.model.plant import Plant
    from rbd_cli.output.diagram.outline import Outline
    from rbd_cli.output.report.chapters import Chapter, Study

_SECTION_OF_FLAG = dict.fromkeys(("event", "at", *FLAGS), "system") | {"years": "hub"}


@click.command()
@options.file_argument
@options.output_option
@options.set_option
@options.require_option
@options.loss_option
@options.at_option
@depth_option
@click.option(
    "--years", type=click.IntRange(min=2), metavar="N", help="For a hub: how many to simulate."
)
@estimating_options
def command(
    file: str,
    output: Path | None,
    settings: tuple[str, ...],
    require: tuple[str, ...],
    depth: float | None,
    **flags: Any,
) -> None:
    """Write one self-contained HTML page for a client: a summary, requirements, causes, diagram
    and weak points; load, hub and maintenance if the file has them; and the method and inputs.

    FILE defaults to plant.yaml; - is standard input. The page is written even if a requirement is
    missed or a study refuses, and says so. Without --event, the causes are those of the lost output
    if most of that comes from derating. --time-limit is for each estimate, and for the search
    for a maintenance schedule; --seed is also for a hub. With --at the page gives the
    probabilities at that time, and nothing on a load, a hub or maintenance.

    \b
    Example:
      rbd example foyers > plant.yaml
      rbd report --output report.html --require 'availability >= 0.97'
    """
    from rbd_cli.output.report.chapters import Choices, chapters_of, studies_for
    from rbd_cli.output.report.page import Report, as_page
    from rbd_cli.output.report.requirements import judgement
    from rbd_cli.studies.estimating import Effort
    from rbd_cli.studies.instant import hours_of

    _check_output(output)
    asked, estimating = delivery.requirements_from(require), given_flags(flags)
    plant = options.open_plant(file, settings)
    Effort(**estimating)  # a slip in these is the user's, and no chapter's refusal
    hours = None if flags["at"] is None else hours_of(flags["at"], plant)
    flags["event"] = flags["event"] if given("event") else None
    choices = Choices(**flags, **estimating, requirements=[*plant.requirements, *asked])
    studies = studies_for(plant, [each.figure for each in choices.requirements], choices.at)
    _refuse_idle_flags(studies)
    with progress_bar():
        with progress.stage(0.8):
            chapters = list(chapters_of(plant, studies, choices))
        judged = judgement(plant, chapters, asked, hours)
        diagram = _diagram(plant, depth, chapters, hours)
        page = as_page(Report(plant, file, settings, diagram, chapters, judged, hours))
    delivery.emit(page, output)
    _say_what_is_missing(chapters)
    delivery.exit_if_missed(judged.verdicts)
    lacking = [f"'{each}' could not be checked" for each in judged.undecided]
    lacking += ["it lacks its headline" for c in chapters if c.study.headline and not c.document]
    if lacking:
        raise LimitError(
            f"the page is written, but {lacking[0]}, as the study that gives it refused. The "
            "warning above says what would help."
        )


def _check_output(output: Path | None) -> None:
    if output is None:
        if sys.stdout.isatty():
            raise InputError("a report is a web page. Say where it goes: --output report.html.")
        return
    check_writable(output)
    if output.suffix.lower() not in ("", ".html", ".htm"):
        raise InputError(
            f"a report is HTML, so '{output}' would mislead. End it in .html; for a PDF, print "
            "that from a browser."
        )


def _refuse_idle_flags(studies: list[Study]) -> None:
    if given("at") and given("years"):
        raise InputError("--years is for a hub, which a report with --at leaves out. Give one.")
    for flag, section in _SECTION_OF_FLAG.items():
        if given(flag) and not any(flag in study.flags for study in studies):
            raise InputError(
                f"--{flag.replace('_', '-')} is for a file with a `{section}`, and this has none. "
                "Leave it out."
            )


def _diagram(
    plant: Plant, depth: float | None, chapters: list[Chapter], hours: float | None
) -> Outline | str | None:
    from rbd_cli.output.diagram.drawing import outline_of, shaded
    from rbd_cli.output.report import causes
    from rbd_cli.output.report.chapters import PARTS

    if not plant.items and not plant.hub:
        return None
    try:
        outline = outline_of(plant, depth=depth)
    except LimitError as refusal:
        return str(refusal)
    for study, document, used, _ in chapters:
        if study.anchor != PARTS.anchor or not document:
            continue
        if document.data["contributions"]:
            return causes.shaded(outline, document.data)
        if document.data["p_event"]:
            effort = {flag: used[flag] for flag in FLAGS if flag in used}
            weighed = shaded(outline, document.data["event"], effort, hours)
            return weighed if weighed.weights else outline
    return outline


def _say_what_is_missing(chapters: list[Chapter]) -> None:
    from rbd_cli.output.report.audit import without_charts

    documents = (chapter.document for chapter in chapters if chapter.document)
    for warning in dict.fromkeys(warning for each in documents for warning in each.warnings):
        say_warning(warning)
    for study, document, _, refusal in chapters:
        if document is None:
            say_warning(f"the report has no '{study.heading}': {refusal}")
    if missing := without_charts(chapters):
        say_warning(missing)
