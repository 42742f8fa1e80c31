import numpy as np
import pytest

from seirweb.inference.esmda import EnsembleCollapseError, decreasing_inflation, esmda
from seirweb.inference.priors import uncorrelated_scores

OPERATOR = np.array([[1.0, 0.5, 0], [0, 2.0, -1], [1, 1, 1], [0.3, 0, 0]])
PRIOR_MEAN = np.array([1.0, -1.0, 0.5])
PRIOR_COVARIANCE = np.array([[2.0, 0.6, 0], [0.6, 1.0, 0.2], [0, 0.2, 0.5]])
OBSERVED = np.array([2.0, 1.0, 3.0, 0.0])
VARIANCES = np.array([0.5, 1.0, 0.2, 2.0])
CORRELATED = 0.8 ** np.abs(np.subtract.outer(range(4), range(4))) * np.sqrt(
    np.outer(VARIANCES, VARIANCES)
)


def draw_prior(members):
    return np.random.default_rng(0).multivariate_normal(PRIOR_MEAN, PRIOR_COVARIANCE, members).T


def run(prior, predict=OPERATOR.__matmul__, observed=OBSERVED, covariance=VARIANCES, **options):
    options = {"inflation": decreasing_inflation(6), "rng": np.random.default_rng(1)} | options
    return esmda(prior, predict, observed, covariance=covariance, **options)


def exact(errors):
    precision = np.linalg.inv(errors if errors.ndim == 2 else np.diag(errors))
    covariance = np.linalg.inv(np.linalg.inv(PRIOR_COVARIANCE) + OPERATOR.T @ precision @ OPERATOR)
    pull = np.linalg.solve(PRIOR_COVARIANCE, PRIOR_MEAN) + OPERATOR.T @ precision @ OBSERVED
    return covariance @ pull, covariance


@pytest.mark.parametrize("errors", [VARIANCES, CORRELATED], ids=["independent", "correlated"])
@pytest.mark.parametrize("inflation", [[1.0], [4.0] * 4, decreasing_inflation(16)])
def test_linear_gaussian_posterior_is_exact(errors, inflation):
    posterior = run(draw_prior(40_000), covariance=errors, inflation=inflation)
    mean, covariance = exact(errors)
    np.testing.assert_allclose(posterior.parameters.mean(axis=1), mean, atol=0.025)
    np.testing.assert_allclose(np.cov(posterior.parameters), covariance, atol=0.01)
    assert posterior.replaced == 0


def test_the_correlated_case_could_tell_if_correlation_were_ignored():
    assert np.abs(exact(CORRELATED)[0] - exact(VARIANCES)[0]).max() > 0.1


@pytest.mark.parametrize("errors", [VARIANCES, CORRELATED], ids=["independent", "correlated"])
def test_units_of_the_observations_do_not_matter(errors):
    units = np.array([1e-6, 1.0, 1e3, 1e8])
    rescaled = run(
        draw_prior(200),
        lambda x: units[:, None] * (OPERATOR @ x),
        units * OBSERVED,
        errors * (np.outer(units, units) if errors.ndim == 2 else units**2),
    )
    original = run(draw_prior(200), covariance=errors)
    np.testing.assert_allclose(rescaled.parameters, original.parameters, atol=1e-9)
    np.testing.assert_allclose(rescaled.chi_squared, original.chi_squared)


def test_chi_squared_is_the_undivided_misfit_of_the_mean():
    posterior = run(draw_prior(200))
    residual = OBSERVED - posterior.predictions.mean(axis=1)
    assert posterior.chi_squared[-1] == pytest.approx(np.sum(residual**2 / VARIANCES))


def test_the_prior_is_left_unchanged_and_every_step_is_announced():
    prior, steps = draw_prior(100), []
    run(prior, on_step=lambda done, total: steps.append((done, total)))
    assert np.array_equal(prior, draw_prior(100))
    assert steps == [(done, 6) for done in range(7)]


@pytest.mark.parametrize("wild", [np.nan, np.inf, 1e6])
def test_members_that_blow_up_or_stray_are_replaced_and_counted(wild):
    calls = []

    def predict(x):
        calls.append(None)
        y = OPERATOR @ x
        if len(calls) in (3, 7):
            y[2, :5] = wild
        return y

    posterior = run(draw_prior(5000), predict, covariance=CORRELATED)
    assert posterior.replaced == 10
    assert np.abs(posterior.predictions).max() < 100
    np.testing.assert_allclose(posterior.parameters.mean(axis=1), exact(CORRELATED)[0], atol=0.07)


def test_losing_most_members_is_an_error():
    with pytest.raises(EnsembleCollapseError, match="100 of 100"):
        run(draw_prior(100), lambda x: OPERATOR @ x * np.nan)


def test_inflation_must_add_up():
    with pytest.raises(ValueError, match="add to 1"):
        run(draw_prior(100), inflation=[2.0, 3.0])


@pytest.mark.parametrize("errors", [VARIANCES, CORRELATED], ids=["independent", "correlated"])
def test_the_square_root_form_has_no_sampling_error(errors):
    scores = uncorrelated_scores(3, 20, np.random.default_rng(0))
    prior = PRIOR_MEAN[:, None] + np.linalg.cholesky(PRIOR_COVARIANCE) @ scores
    posterior = run(prior, covariance=errors, square_root=True)
    mean, covariance = exact(errors)
    np.testing.assert_allclose(posterior.parameters.mean(axis=1), mean, atol=1e-9)
    np.testing.assert_allclose(np.cov(posterior.parameters), covariance, atol=1e-9)


@pytest.mark.parametrize("scheme", [{"square_root": True}, {"variance_kept": 1.0}])
def test_more_observations_than_members_give_the_same_answer(scheme):
    """Ten copies of each observation, each with ten times the variance, say no more."""
    options = {"inflation": [1.0], **scheme}
    once = run(draw_prior(30), **options)
    repeated = run(
        draw_prior(30),
        np.tile(OPERATOR, (10, 1)).__matmul__,
        np.tile(OBSERVED, 10),
        [10 * VARIANCES] * 10,
        **options,
    )
    np.testing.assert_allclose(repeated.parameters.mean(axis=1), once.parameters.mean(axis=1))


def test_subspace_inversion_is_exact_when_it_keeps_every_direction():
    errors = CORRELATED[:3, :3]
    options = {"predict": OPERATOR[:3].__matmul__, "observed": OBSERVED[:3], "covariance": errors}
    full, truncated, wanted = (
        run(draw_prior(20_000), **options, **scheme).parameters
        for scheme in ({"variance_kept": 1.0}, {"variance_kept": 0.5}, {"square_root": True})
    )
    np.testing.assert_allclose(full.mean(axis=1), wanted.mean(axis=1), atol=0.02)
    np.testing.assert_allclose(np.cov(full), np.cov(wanted), atol=0.015)
    assert np.trace(np.cov(truncated)) > 1.2 * np.trace(np.cov(full))


def test_subspace_inversion_takes_a_singular_covariance_and_respects_the_floor():
    floor = np.array([1.5, -np.inf, -np.inf])
    posterior = run(draw_prior(500), covariance=np.ones((4, 4)), variance_kept=0.98, floor=floor)
    assert posterior.parameters[0].min() >= 1.5
    assert posterior.parameters[1].min() < 1.5
    assert posterior.chi_squared[-1] == pytest.approx(np.sum(posterior.misfit**2))


def test_single_precision_gives_the_exact_posterior_too():
    def predict(parameters):
        return (OPERATOR @ parameters).astype(np.float32)

    single = run(draw_prior(20_000), predict, square_root=True)
    assert single.predictions.dtype == np.float32
    double = run(draw_prior(20_000), square_root=True)
    np.testing.assert_allclose(single.parameters, double.parameters, atol=1e-3)
    np.testing.assert_allclose(single.parameters.mean(axis=1), exact(VARIANCES)[0], atol=0.025)
