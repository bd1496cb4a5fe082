"""`hartool data`"""

from typing import TYPE_CHECKING, Annotated

import typer

from hartool.host.cli.console import JsonFlag, hint, out, print_facts, print_json
from hartool.host.cli.help import PlainCommand, PlainGroup

if TYPE_CHECKING:
    from hartool.train.data.public.layout import Layout

data = typer.Typer(cls=PlainGroup, help="List and download the public data sets.")


def _described(layout: "Layout") -> dict[str, object]:
    from hartool.train.data.public.cache import cached

    folder = cached(layout.name)
    facts = {field: getattr(layout, field) for field in ("name", "summary", "credit", "terms", "url")}
    return {**facts, "tasks": list(layout.tasks), "path": str(folder) if folder.is_dir() else None}


@data.command("list", cls=PlainCommand)
def list_sets(as_json: JsonFlag = False) -> None:
    """Show the public sets, with their tasks, credit and terms."""
    from hartool.train.data.public import layouts

    if as_json:
        print_json({"sets": [_described(layout) for layout in layouts().values()]})
        return
    for layout in layouts().values():
        facts = {
            "  Tasks": ", ".join(layout.tasks),
            "  Credit": layout.credit,
            "  Terms": layout.terms,
            "  Folder": str(_described(layout)["path"] or "not downloaded"),
        }
        print_facts({layout.name: layout.summary, **{name: text for name, text in facts.items() if text}})
        out.print()
    hint("data", "get", "hapt")


@data.command(cls=PlainCommand)
def get(
    name: Annotated[
        str, typer.Argument(metavar="NAME", help="As in `hartool data list`.", show_default=False)
    ],
    url: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A mirror of the set's archive.", show_default=False)
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Download a public set. Its name then stands for it as DATA."""
    from hartool.train.data.public.download import download, public_set

    layout = public_set(name)
    if not as_json:
        print_facts({"Set": layout.summary, "Credit": layout.credit, "Terms": layout.terms})
    folder = download(layout, url)
    if as_json:
        print_json(_described(layout))
    else:
        print_facts({"Folder": str(folder)})
    hint("inspect", layout.name)
