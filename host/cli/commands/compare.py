"""`hartool compare`"""

from hartool.host.api.keywords import CompareKeywords
from hartool.host.cli.console import JsonFlag, ReportOption, print_json
from hartool.host.cli.flags import DataArgument


def compare(
    data: DataArgument, options: CompareKeywords, report: ReportOption = None, as_json: JsonFlag = False
) -> None:
    """Cross-validate models on the same folds, and show what each costs on a device."""
    from hartool.host.api import compare as comparing
    from hartool.host.cli.views.compare import comparison_json, print_comparison
    from hartool.host.report import check_report, report_comparison

    check_report(report)
    entries = comparing.compare(data, **vars(options))
    if as_json:
        print_json(comparison_json(entries, options.target))
    else:
        print_comparison(entries, options.target)
    if report:
        report_comparison(report, entries, options.target)
