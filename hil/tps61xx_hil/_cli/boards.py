"""`tps61xx boards`: the shipped profiles."""

from dataclasses import asdict

import click

from ..profile import Profile, load_profile, shipped_profiles
from ._shared import board_names, console, json_option, print_json, table


@click.command("boards")
@click.argument("name", required=False, shell_complete=board_names)
@json_option
def command(name: str | None, as_json: bool) -> None:
    """List the board profiles, or print one to copy and edit."""
    if name and as_json:
        print_json(_values(load_profile(name)))
    elif name:
        click.echo(load_profile(name).text, nl=False)
    elif as_json:
        print_json({"boards": [_values(profile) for profile in shipped_profiles().values()]})
    else:
        rows = table("Name", "Board")
        for profile in shipped_profiles().values():
            rows.add_row(profile.name, profile.description)
        console().print(rows, "\nTo start your own: tps61xx boards NAME > my-board.toml")


def _values(profile: Profile) -> dict[str, object]:
    values = {key: value for key, value in asdict(profile).items() if key != "text"}
    if not profile.derived.is_rated:
        values["leds"]["max_current"] = None
    return values
