"""A pruned tree (Liu 2006), a random forest (Breiman 2001) and boosted trees (Friedman 2001)."""

from collections.abc import Iterator

import numpy as np

from msdash.models.learner import Model
from msdash.models.method import Training, method
from msdash.models.steps import Trees

# The smallest fall in Gini impurity that a branch must bring, as a share of the root's.
_PRUNING = (0.2, 0.1, 0.05, 0.025, 0.01)
# An inner fold's forest only sets the scale of the votes, which fewer trees do as well.
_TREES, _INNER_TREES = 200, 100
_STAGES, _LEARNING_RATE, _DEPTH = (15, 30, 60, 120), 0.15, 3


@method("tree", "Pruned tree", "A classification tree, pruned by inner folds.")
def pruned_tree(training: Training) -> Iterator[Model]:
    from sklearn.tree import DecisionTreeClassifier

    impurity = 1 - (training.priors**2).sum()
    for pruning in training.among(_PRUNING):
        tree = DecisionTreeClassifier(
            ccp_alpha=pruning * impurity, random_state=training.settings.seed
        )
        tree.fit(training.x, training.y, training.weights)
        yield Model((Trees.of_estimators([tree]),), np.flatnonzero(tree.feature_importances_))


@method("forest", "Random forest", f"The vote of {_TREES} trees, each grown on a resample.")
def forest(training: Training) -> Iterator[Model]:
    """Each resample draws the classes by their weight, so that a rare one is not outvoted.

    scikit-learn's forest checks its input anew for every tree, which costs more than a small tree.
    Its regression tree checks least, and on the class indicators it splits as Gini's impurity does.
    """
    from sklearn import config_context
    from sklearn.tree import DecisionTreeRegressor

    rng, trees = np.random.RandomState(training.settings.seed), []
    x, chances = np.asfortranarray(training.x, np.float32), training.weights / training.y.size
    targets = np.eye(training.classes)[training.y]
    with config_context(skip_parameter_validation=True, assume_finite=True):
        for _ in range(_INNER_TREES if training.is_inner else _TREES):
            tree = DecisionTreeRegressor(max_features="sqrt", random_state=rng)
            drawn = rng.multinomial(len(x), chances).astype(np.float64)
            trees.append(tree.fit(x, targets, drawn, check_input=False))
            training.pause()
    yield Model((Trees.of_estimators(trees),))


@method("boosted-trees", "Boosted trees", "Small trees, each mending the errors of those before.")
def boosted_trees(training: Training) -> Iterator[Model]:
    from sklearn.ensemble import GradientBoostingClassifier

    counts, classes = training.among(_STAGES), training.classes
    booster = GradientBoostingClassifier(
        init="zero",
        n_estimators=counts[-1],
        learning_rate=_LEARNING_RATE,
        max_depth=_DEPTH,
        max_features="sqrt",
        random_state=training.settings.seed,
    )
    booster.fit(training.x, training.y, training.weights, monitor=lambda *_: training.pause())
    # For two classes a stage is one tree, which scores the second.
    outputs = list(_LEARNING_RATE * np.eye(classes)[int(classes == 2) :])
    for count in counts:
        yield Model((Trees.of_estimators(booster.estimators_[:count].ravel(), outputs * count),))
