"""A pruned tree (Liu 2006) and a random forest."""

import numpy as np

from msdash.data.arrays import Floats, Ints
from msdash.models.learner import Model
from msdash.models.method import Training, method
from msdash.models.tuning import one_by_one, tuned

# The least fall in Gini impurity that a branch must bring, as a share of the root's.
_PRUNING = (0.2, 0.1, 0.05, 0.025, 0.01)
_TREES, _TREES_AT_ONCE = 200, 20


@method("tree", "Pruned tree", "A classification tree, pruned by inner folds.")
def pruned_tree(training: Training) -> Model:
    from sklearn.tree import DecisionTreeClassifier

    def fit(x: Floats, y: Ints, pruning: float) -> Model:
        impurity = 1 - ((np.bincount(y) / y.size) ** 2).sum()
        tree = DecisionTreeClassifier(
            ccp_alpha=pruning * impurity, random_state=training.settings.seed
        ).fit(x, y)
        return Model(tree.predict_proba, np.flatnonzero(tree.feature_importances_))

    return tuned(training, _PRUNING, one_by_one(fit))


@method("forest", "Random forest", f"The vote of {_TREES} trees, each grown on a resample.")
def forest(training: Training) -> Model:
    from sklearn.ensemble import RandomForestClassifier

    trees = RandomForestClassifier(warm_start=True, random_state=training.settings.seed)
    for size in range(_TREES_AT_ONCE, _TREES + 1, _TREES_AT_ONCE):
        trees.set_params(n_estimators=size).fit(training.x, training.y)
        training.pause()
    return Model(trees.predict_proba)
