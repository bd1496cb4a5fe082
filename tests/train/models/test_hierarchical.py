import numpy as np
import pytest
from scipy.cluster.hierarchy import cophenet, linkage
from scipy.spatial.distance import squareform
from sklearn.metrics import davies_bouldin_score

from hartool import train_model
from hartool.errors import InputError
from hartool.host.cli.views.model import print_model
from hartool.ops.dense import Dense
from hartool.train.learning.hierarchy import draw_tree, mean_distances, parse_tree, tree_indices
from hartool.train.models.hierarchical import Hierarchical
from support.motion import motion

PLANTED = (((0, 5), 3), ((1, 4), 2))


def planted():
    """Each branch of PLANTED moves its classes in a direction of its own, the less the deeper it is."""
    rng, centres = np.random.default_rng(0), {}

    def place(tree, centre, size):
        if isinstance(tree, int):
            centres[tree] = centre
        for child in () if isinstance(tree, int) else tree:
            place(child, centre + size * rng.standard_normal(30), size / 2.5)

    place(PLANTED, np.zeros(30), 3)
    labels = np.repeat(np.arange(6), 50)
    return np.array([centres[label] for label in labels]) + 0.4 * rng.standard_normal((300, 30)), labels


@pytest.mark.parametrize("settings", [{}, {"spectral": 0.0}, {"tree": "correlation"}])
def test_a_planted_hierarchy_is_recovered(settings):
    fitted = Hierarchical(rounds=3, **settings).fit(*planted())
    assert fitted.tree_ == PLANTED
    assert fitted.score(*planted()) > 0.98


def test_all_three_indices_prefer_the_planted_tree_and_two_match_the_libraries():
    points, labels = planted()
    distances = mean_distances(points, labels)
    right, wrong, flat = (
        tree_indices(tree, points, labels, distances)
        for tree in (PLANTED, (((0, 1), 2), ((3, 4), 5)), (*range(6),))
    )
    assert right["cophenetic_correlation"] > 0.95 > wrong["cophenetic_correlation"]
    assert right["davies_bouldin"] < wrong["davies_bouldin"]
    assert right["cluster_validity"] < wrong["cluster_validity"]
    pairs = squareform(distances)
    assert right["cophenetic_correlation"] == pytest.approx(cophenet(linkage(pairs, "average"), pairs)[0])
    assert flat["davies_bouldin"] == pytest.approx(davies_bouldin_score(points, labels))


def test_only_the_nodes_on_the_path_run(monkeypatch):
    points, labels = planted()
    standardize, switch = Hierarchical(rounds=3).fit(points, labels).lower()
    ran, apply = [], Dense.apply
    monkeypatch.setattr(Dense, "apply", lambda op, values: ran.append(op) or apply(op, values))
    assert switch.apply(standardize.apply(points[labels == 3][:1])).argmax() == 3
    assert ran == [switch.nodes[index].stages[0] for index in (0, 1)]


def test_a_users_tree_is_followed_and_drawn(capsys):
    model = train_model(motion(), "hierarchical", settings={"tree": "((rest, RUN), walk)"})
    assert [node.branches for node in model.fixed.stages[2].nodes] == [(-1, 1), (0, 2)]
    print_model(model)
    assert "┬─┬─ rest\n│ └─ run\n└─ walk" in capsys.readouterr().out


def test_a_tree_may_have_wide_forks_and_quoted_names():
    classes = ["a,b", "sit down", "(c)", "d"]
    tree = parse_tree('"a,b", (sit down, (("(c)"))), d', classes)
    assert tree == (0, (1, 2), 3)
    assert draw_tree(tree, classes) == ["┬─ a,b", "├─┬─ sit down", "│ └─ (c)", "└─ d"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(a,b)", "lacks or repeats c"),
        ("((a,b),(a,c))", "lacks or repeats a"),
        ("((a,b),c", "not closed"),
        ("(a,b,c))", "unopened"),
        ("(a,b,c,())", "empty"),
        ("(a,b,x)", "no class 'x'"),
        ("", "lacks or repeats a, b, c"),
        ("(a," * 5000 + "b" + ")" * 5000, "more classes"),
    ],
    ids=range(8),
)
def test_a_wrong_tree_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        parse_tree(text, "abc")
