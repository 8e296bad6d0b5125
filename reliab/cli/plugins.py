"""Commands that plug-ins bring. They are looked for only when no command of reliab's own has the name, or for help."""

from typing import Any

import typer
from typer.core import TyperGroup

from reliab.base.errors import InputError
from reliab.base.registry import Registry

COMMANDS = Registry("command", "reliab.commands")


class WithPlugins(TyperGroup):
    def list_commands(self, ctx: Any) -> list[str]:
        return list(dict.fromkeys([*super().list_commands(ctx), *COMMANDS.names()]))

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if (own := super().get_command(ctx, cmd_name)) is not None or cmd_name not in COMMANDS:
            return own
        app = typer.Typer(add_completion=False, rich_markup_mode=None)
        app.command(cmd_name)(_function_of(cmd_name))
        return typer.main.get_command(app)


def _function_of(name: str) -> Any:
    """One that does not load says so when it is run, and leaves the help of the others whole."""
    try:
        return COMMANDS.get(name)
    except InputError as error:
        refusal = error

    def broken(_: list[str] = typer.Argument(None)) -> None:  # noqa: B008
        """Does not load; run it to see why."""
        raise refusal

    return broken
