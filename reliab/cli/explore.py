"""The command that opens the interactive page."""

import json
import webbrowser
from typing import Annotated

import typer

from reliab.cli.options import Json, Plugins, RunPrograms, chosen_problem


def explore(
    name: Annotated[str | None, typer.Argument(metavar="[PROBLEM]", help="A problem file, or a case.")] = None,
    port: Annotated[int, typer.Option(metavar="N", min=0, max=65535, help="By default any free one.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    plugins: Plugins = None,
    run_programs: RunPrograms = False,
    as_json: Json = False,
) -> None:
    """Move sliders in the browser, and watch the answer and the design point move. Ctrl-C ends it."""
    from reliab.web.server import serve
    from reliab.web.state import Offer

    first = name or "storm-surge"
    chosen_problem(first, None, plugins, run_programs)  # so that a bad file is refused here, and not in the page

    def announce(address: str) -> None:
        print(json.dumps({"address": address}) if as_json else address, flush=True)
        if not no_browser:
            webbrowser.open(address)

    serve(Offer.of(first, run_programs), port, announce)
