"""The command `reliab stability`. It imports the numerical parts when it runs, so that `--help` is quick."""

from pathlib import Path
from typing import Annotated, Any

import typer

from reliab import InputError
from reliab.cli.extend import Json, Plot, answer, check_output, progress_bar, write_output


def stability(
    project: Annotated[Path, typer.Argument(metavar="FILE.stix", help="A project of D-Stability.")],
    method: Annotated[
        str | None, typer.Option(metavar="NAME", help="bishop or uplift-van, in place of the file's.")
    ] = None,
    calculation: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            help="Only this one, by its number in the table. Without it, --output and --fragility take the first "
            "probabilistic calculation, or else the last.",
        ),
    ] = None,
    output: Annotated[
        Path | None, typer.Option(metavar="PROBLEM.toml", help="Write a problem file for the solvers.")
    ] = None,
    fragility: Annotated[
        Path | None, typer.Option(metavar="CURVE.csv", help="Write β at the water level of each stage.")
    ] = None,
    solver: Annotated[str, typer.Option(metavar="NAME", help="The solver of --fragility.")] = "auto",
    plot: Plot = None,
    force: Annotated[bool, typer.Option("--force", help="Overwrite those files if they exist.")] = False,
    as_json: Json = False,
) -> None:
    """Compute the factors of safety of a D-Stability project, and turn it into a problem."""
    from .analysis import analyse
    from .project import calculations, chosen
    from .report import Report

    asked = _method(method)
    for file, suffix in ((output, ".toml"), (fragility, ".csv")):
        if file:
            check_output(file, suffix, force)
    if plot:
        from reliab.extend.figures import image_kind

        image_kind(plot)
    every = calculations(project)
    one = chosen(every, calculation)
    wanted = [one] if calculation is not None else [each for each in every if each.is_set_up]
    if not (wanted or asked):
        raise InputError(
            f"{project} has no calculation with a slip plane, a grid or search areas. Set one up in D-Stability, or "
            "add --method bishop or --method uplift-van to search the whole slope."
        )
    with progress_bar() as bar:
        report, progress = Report(project), bar or (lambda label, fraction: None)
        for done, each in enumerate(wanted := wanted or every):
            progress("calculations", done / len(wanted))
            report.outcomes.append(analyse(each, asked))
        if output:
            from .problem import problem_text

            write_output(output, problem_text(one, asked, output.parent))
            report.wrote_problem(output, one)
        if fragility:
            from .fragility import fragility_curve

            report.curve = fragility_curve(every, one, asked, solver, progress)
            write_output(fragility, report.curve.text())
            report.written["fragility_file"] = fragility
    if plot and report.has_answer:
        from .figures import draw

        draw(report.outcomes, plot)
    answer(as_json, report.to_dict(), report.blocks())
    if not report.has_answer or (report.curve and not report.curve.is_whole):
        raise typer.Exit(1)


def _method(name: str | None) -> Any:
    from reliab.extend import unknown

    known = {"bishop": "bishop", "upliftvan": "uplift-van"}
    if name is not None and (key := "".join(filter(str.isalpha, name.lower()))) not in known:
        raise InputError(f"--method: {unknown('method', name, known.values())}")
    return None if name is None else known[key]
