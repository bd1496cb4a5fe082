"""`hartool bench`"""

from dataclasses import replace

from hartool.host.api.keywords import BenchKeywords
from hartool.host.cli.console import JsonFlag, ReportOption, print_json
from hartool.host.cli.flags import DataArgument, ModelArgument


def bench(
    model: ModelArgument,
    data: DataArgument,
    options: BenchKeywords,
    report: ReportOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Stream recordings through the model's firmware, and compare it with the references and the labels."""
    from hartool.host.api.bench import run_bench
    from hartool.host.cli.views.bench import print_bench
    from hartool.host.figures import bench_json
    from hartool.host.figures.requirements import check_requirements
    from hartool.host.report import check_report, report_bench
    from hartool.modelfile import load_model

    check_report(report, model)
    loaded = load_model(model)
    profile = options.profile or bool(report and options.qemu is None and options.port is None)
    found = run_bench(loaded, data, replace(options, profile=profile))
    if as_json:
        print_json(bench_json(found))
    else:
        print_bench(found, loaded)
    if report:
        report_bench(report, loaded, found)
    found.check()
    check_requirements(options.require, bench_json(found))
