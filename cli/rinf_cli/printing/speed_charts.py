"""The `--chart FILE` of the commands that time a train."""

from pathlib import Path
from typing import Annotated

import typer

from rinf_cli.printing.output import warn, write_output
from rinf_domain.languages.current import ENGLISH, using_language
from rinf_route.running_time.speed_profile import SpeedProfile


def _drawable(path: Path | None) -> Path | None:
    if path and path.suffix.lower() not in (".svg", ".pdf"):
        raise typer.BadParameter("the file's name must end in .svg or .pdf.")
    return path


ChartFile = Annotated[
    Path | None,
    typer.Option(metavar="FILE", callback=_drawable, help="Draw speed over distance, as .svg or .pdf."),
]


def write_chart(
    path: Path | None,
    profile: SpeedProfile | None,
    title: str,
    language: str = ENGLISH,
    warning: str | None = None,
) -> None:
    """Only a PDF has a `language` and a `warning`."""
    if path and profile:
        from rinf_route.pdf.wording import in_print
        from rinf_route.running_time.chart import draw_chart

        is_pdf = path.suffix.lower() == ".pdf"
        with using_language(language if is_pdf else ENGLISH):
            names, _, time = title.rpartition(": ")
            local = f"{names}: {in_print(time)}" if names else title
            write_output(
                path, draw_chart(profile, local, "pdf" if is_pdf else "svg", in_print(warning or ""))
            )
        warn(f"The chart is in {path}.")
