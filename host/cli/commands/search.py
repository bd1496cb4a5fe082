"""`hartool search`"""

from dataclasses import replace
from pathlib import Path

from hartool.host.api.keywords import SearchKeywords
from hartool.host.cli.console import JsonFlag, ReportOption, hint, out, print_json, say
from hartool.host.cli.flags import (
    DEFAULT_MODEL,
    DataArgument,
    ModelOutput,
)


def search(
    data: DataArgument,
    options: SearchKeywords,
    output: ModelOutput = DEFAULT_MODEL,
    report: ReportOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Find the most accurate model that fits a budget, and test it on data that the search has not seen."""
    from hartool.host.api.search import run_search
    from hartool.host.cli.views.search import print_search
    from hartool.host.figures import search_json
    from hartool.host.figures.requirements import check_requirements
    from hartool.host.report import check_report, report_search
    from hartool.modelfile import check_replaceable, save_model

    check_replaceable(output)
    check_report(report, output)
    journal = Path(f"{output}.trials")
    try:
        found = run_search(data, replace(options, journal=journal))
    except KeyboardInterrupt:
        if journal.exists():
            say("Interrupted", f"{journal} holds the finished trials. The same command resumes.", "bold")
        raise
    if found.model:
        save_model(found.model, output)
    if as_json:
        print_json({"path": found.model and str(output), **search_json(found)})
    else:
        print_search(found)
        if found.model:
            out.print(f"\nSaved {output}", soft_wrap=True)
    if report:
        report_search(report, found)
    found.check()
    check_requirements(options.require, search_json(found))
    hint("export", output, "--target", found.target)
