"""Finding the best model for a budget."""

from hartool.host.api.keywords import SearchKeywords
from hartool.host.api.read import Data, training_and_test_data
from hartool.host.api.signatures import takes
from hartool.host.figures import search_json
from hartool.host.figures.requirements import check_requirements, parse_requirements
from hartool.host.search import Search, find_best


@takes(SearchKeywords)
def search(data: Data, options: SearchKeywords) -> Search:
    """Find the most accurate model that fits a budget, and test it on data that the search has not seen."""
    found = run_search(data, options)
    if options.require:
        found.check()
    check_requirements(options.require, search_json(found))
    return found


def run_search(data: Data, options: SearchKeywords) -> Search:
    """`search`, which leaves `require` to its caller."""
    parse_requirements(options.require)
    return find_best(lambda: training_and_test_data(data, options, options.segment), options)
