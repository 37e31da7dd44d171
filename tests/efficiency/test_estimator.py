"""`BeatBenchmark` in the tools of skfolio and scikit-learn."""

import pickle

import numpy as np
import pandas as pd
import pytest
from support.markets import market_returns

from sdfrontier import Limits, beat

pytest.importorskip("skfolio")

RETURNS = pd.DataFrame(
    market_returns(48, 5, 0) / 100, pd.date_range("2020-01-31", periods=48, freq="ME"), list("ABCDE")
)
INDEX = RETURNS @ [0.1, 0.1, 0.2, 0.3, 0.3]


@pytest.fixture
def model():
    from sdfrontier.estimators import BeatBenchmark

    return BeatBenchmark(max_weights={"A": 0.3}, linear_constraints=["B + C <= 0.5"])


def test_a_walk_forward_fits_each_window_to_its_own_rows(model):
    from skfolio.model_selection import WalkForward, cross_val_predict

    path = cross_val_predict(model, RETURNS, INDEX, cv=WalkForward(train_size=24, test_size=12))
    limits = Limits(max_weight={"A": 0.3}, constraints=["B + C <= 0.5"])
    for start, held in zip((0, 12), path.portfolios, strict=True):
        wanted = beat(RETURNS[start : start + 24], INDEX, limits).weights
        assert held.returns == pytest.approx(RETURNS[start + 24 : start + 36].to_numpy() @ wanted)


def test_a_grid_search_in_a_pipeline_and_a_pickle(model):
    from skfolio.pre_selection import DropZeroVariance
    from sklearn.model_selection import GridSearchCV
    from sklearn.pipeline import Pipeline

    steps = Pipeline([("drop", DropZeroVariance().set_output(transform="pandas")), ("beat", model)])
    search = GridSearchCV(
        steps, {"beat__order": [2, 3], "beat__widest": [False, True]}, cv=2, error_score="raise"
    )
    scores = search.fit(RETURNS.assign(F=0.0)).cv_results_["mean_test_score"]
    assert np.isfinite(scores).all() and len(set(scores)) > 1
    again = pickle.loads(pickle.dumps(search.best_estimator_["beat"]))
    assert again.predict(RETURNS).weights.sum() == pytest.approx(1)


def test_the_parameters_stay(model):
    names = "order widest min_weights max_weights linear_constraints portfolio_params fallback"
    assert set(model.get_params()) == {*names.split(), "previous_weights", "raise_on_failure"}


def test_the_nearest_is_no_failure_but_bad_input_is(model):
    from skfolio.optimization import EqualWeighted

    assert not model.fit(RETURNS, (INDEX + 0.5).to_frame()).dominates_ and model.margin_ < 0
    with pytest.raises(ValueError, match="NaN"):
        model.fit(RETURNS.shift())
    assert model.set_params(min_weights=0.5, fallback=EqualWeighted()).fit(RETURNS).weights_ == pytest.approx(
        0.2
    )
