"""`hartool models`"""

from inspect import getdoc

from hartool.host.cli.console import JsonFlag, out, print_json


def models(as_json: JsonFlag = False) -> None:
    """List the classifiers for `train --model`, with their settings for --set."""
    from hartool.train import models as registry

    found = {
        name: {
            "summary": (getdoc(kind) or "").partition("\n")[0],
            "settings": sorted(kind().get_params().keys() - {"seed", "random_state"}),
        }
        for name, kind in (registry.models() | registry.models(exportable=False)).items()
    }
    if as_json:
        print_json({"models": found})
        return
    for name, each in found.items():
        out.print(name, style="bold")
        out.print(f"  {each['summary']}\n  Settings: {', '.join(each['settings']) or 'none'}", soft_wrap=True)
