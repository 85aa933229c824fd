"""Jobs that have a specialist, each as dicg and as that specialist would be given it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import celer
import daqp
import dicg
import numpy as np
import ot
import piqp
from scipy import optimize, sparse
from sklearn import datasets, isotonic, linear_model, metrics, svm
from suite import Array


@dataclass
class Job:
    """Answers have a row for each problem of a batch, and `values` gives a value for each row."""

    values: Callable[[Array], Array]
    ours: Callable[[], Any]
    specialist: str
    # From a tolerance, which an exact method ignores.
    theirs: Callable[[float], Any]


def random() -> np.random.Generator:
    return np.random.default_rng(1)


def kernel_svm(count: int, penalty: float) -> Job:
    """Two interleaved half moons with noise, among eight features that say nothing."""
    points, classes = datasets.make_moons(count, noise=0.35, random_state=1)
    kernel = metrics.pairwise.rbf_kernel(
        np.c_[points, 0.3 * random().normal(size=(count, 8))], gamma=0.5
    )
    signs = 2.0 * classes - 1

    def ours() -> Array:
        ends = np.sort([0 * signs, penalty * signs], axis=0)
        weights = dicg.Budget(count, 0, lower=ends[0], upper=ends[1])
        return dicg.minimize(dicg.Quadratic(kernel, -signs, copy=False), weights).x

    def theirs(tolerance: float) -> Array:
        fitted = svm.SVC(C=penalty, kernel="precomputed", tol=tolerance).fit(kernel, signs)
        return np.bincount(fitted.support_, fitted.dual_coef_[0], count).astype(float)

    return Job(lambda x: ((x @ kernel / 2 - signs) * x).sum(1), ours, "libsvm", theirs)


def on_ball(
    loss: Callable[[Array], Array], objective: Callable[[], Any], name: str, fit: Any
) -> Job:
    """The ball is that of the specialist's exact answer, and its rough ones are scaled onto it."""
    exact = fit(1e-9)
    radius = float(abs(exact).sum())

    def theirs(tolerance: float) -> Any:
        x = fit(tolerance)
        return x * radius / abs(x).sum()

    return Job(
        loss, lambda: dicg.minimize(objective(), dicg.L1Ball(len(exact), radius)).x, name, theirs
    )


def lasso(rows: int, n: int) -> Job:
    """Features that share twenty factors, of which one in a hundred matters."""
    rng = random()
    A = np.asfortranarray(
        rng.normal(size=(rows, n)) + rng.normal(size=(rows, 20)) @ rng.normal(size=(20, n)) / 4
    )
    b = A[:, ::100] @ rng.normal(size=n // 100) + 2 * rng.normal(size=rows)
    weight = abs(b @ A).max() / rows / 50

    def fit(tolerance: float) -> Any:
        return celer.Lasso(weight, tol=tolerance, fit_intercept=False).fit(A, b).coef_

    objective = partial(dicg.LeastSquares, A, b, copy=False)
    return on_ball(lambda x: ((x @ A.T - b) ** 2).sum(1), objective, "celer", fit)


def sparse_logistic(rows: int, n: int) -> Job:
    """Sixty words in each document, with frequencies that fall off as a power."""
    rng = random()
    places = np.repeat(np.arange(rows), 60), (n * rng.random(60 * rows) ** 3).astype(int)
    by_rows = sparse.csr_matrix((np.full(60 * rows, 0.1), places), shape=(rows, n))
    A, scores = by_rows.tocsc(), by_rows[:, :1000] @ rng.normal(size=1000)
    labels = np.sign(scores - np.median(scores) + 0.2 * rng.normal(size=rows))

    def fit(tolerance: float) -> Any:
        settings = {"solver": "liblinear", "fit_intercept": False, "random_state": 0}
        model = linear_model.LogisticRegression(l1_ratio=1, tol=max(tolerance, 1e-7), **settings)
        return model.fit(by_rows, labels).coef_[0]

    def loss(x: Array) -> Array:
        return np.asarray(np.logaddexp(0, -labels * (A @ x.T).T).mean(1))

    return on_ball(loss, partial(dicg.Logistic, A, labels, copy=False), "liblinear", fit)


def batch(Q: Array, terms: Array, rows: Array, sides: Array, cap: float, constants: Any = 0) -> Job:
    """QPs that differ in their linear `terms`. Weights add up to 1, and `rows` have `sides`."""
    n, every = len(Q), np.r_[np.ones((1, len(Q))), rows]
    low, high = np.c_[[1.0, 1.0], sides]

    def ours() -> list[Array]:
        weights = (
            dicg.General(every, low, high, upper=cap) if len(rows) else dicg.Budget(n, 1, upper=cap)
        )
        risk, answers = dicg.Quadratic(Q, copy=False), []
        solver = dicg.Solver(risk, weights)
        for term in terms:
            solver.set_objective(risk.with_linear(term))
            answers.append(solver.solve().x)
        return answers

    def theirs(_: float) -> list[Array]:
        model, kinds, answers = daqp.Model(), np.zeros(n + len(every), np.intc), []
        kinds[n] = 5
        model.setup(
            Q, terms[0], every, np.r_[np.full(n, cap), high], np.r_[np.zeros(n), low], kinds
        )
        model.settings = {"primal_tol": 1e-9, "iter_limit": 100_000}
        for term in terms:
            model.update(f=term)
            answers.append(model.solve()[0].copy())
        return answers

    return Job(lambda x: ((x @ Q / 2 + terms) * x).sum(1) + constants, ours, "DAQP", theirs)


def portfolios(n: int, exposures: int, count: int) -> Job:
    """So many points of a frontier, with exposures held near those of equal weights."""
    rng = random()
    loadings, rows = 0.1 * rng.normal(0.5, 1, (n, 10)), rng.normal(size=(exposures, n))
    Q = loadings @ loadings.T + np.diag(rng.uniform(0.02, 0.1, n))
    terms = np.outer(np.linspace(-0.2, -2, count), rng.normal(0.05, 0.02, n))
    return batch(Q, terms, rows, rows.mean(1) + np.array([[-0.05], [0.05]]), 5 / n)


def spectra(bands: int, n: int, count: int) -> tuple[Array, Array]:
    """Smooth spectra, and noisy mixes of a few of them."""
    rng = random()
    library = np.exp(0.03 * rng.normal(size=(bands, n)).cumsum(0))
    return library, rng.dirichlet(np.full(n, 3 / n), count) @ library.T + 0.01 * rng.normal(
        size=(count, bands)
    )


def unmixing(n: int, count: int) -> Job:
    A, pixels = spectra(200, n, count)
    return batch(
        A.T @ A, -pixels @ A, np.zeros((0, n)), np.zeros((2, 0)), 1.0, (pixels**2).sum(1) / 2
    )


def nonnegative(bands: int, n: int) -> Job:
    A, (b,) = spectra(bands, n, 1)

    def ours() -> Array:
        return dicg.minimize(
            dicg.LeastSquares(A, b, copy=False), dicg.Polyhedron(np.zeros((0, n)))
        ).x

    return Job(
        lambda x: ((x @ A.T - b) ** 2).sum(1),
        ours,
        "SciPy's NNLS",
        lambda _: optimize.nnls(A, b)[0],
    )


def transport(n: int, smoothing: float) -> Job:
    """Between two clouds in the plane. With `smoothing`, the plan's squares are added."""
    rng = random()
    costs, (supply, demand) = ot.dist(*rng.random((2, n, 2))), rng.dirichlet(np.full(n, 5), 2)

    def ours() -> Array:
        plans = dicg.Transportation(supply, demand)
        return (
            dicg.minimize(dicg.Distance(-costs / smoothing), plans).x
            if smoothing
            else plans.vertex(costs)
        ).ravel()

    def theirs(tolerance: float) -> Any:
        if not smoothing:
            return ot.emd(supply, demand, costs).ravel()
        return ot.smooth.smooth_ot_dual(
            supply, demand, costs, smoothing, stopThr=tolerance**2, numItermax=100_000
        ).ravel()

    return Job(lambda x: ((costs.ravel() + smoothing / 2 * x) * x).sum(1), ours, "POT", theirs)


def shaped(n: int, order: int) -> Job:
    """The nearest rising sequence for `order` 1, and the nearest convex one for 2."""
    y = np.linspace(0, 1, n) ** 2 + 0.1 * random().normal(size=n)
    rows = sparse.diags(
        [[-1.0, 1.0], [1.0, -2.0, 1.0]][order - 1], range(order + 1), (n - order, n)
    ).tocsc()

    def ours() -> Array:
        return dicg.minimize(dicg.Distance(y), dicg.Polyhedron(rows, 0, lower=-np.inf)).x

    def theirs(tolerance: float) -> Any:
        if order == 1:
            return isotonic.isotonic_regression(y)
        solver = piqp.SparseSolver()
        solver.settings.eps_abs = solver.settings.eps_duality_gap_abs = tolerance
        solver.setup(sparse.eye(n, format="csc"), -y, G=rows, h_l=np.zeros(n - order))
        solver.solve()
        return solver.result.x.copy()

    return Job(
        lambda x: ((x - y) ** 2).sum(1), ours, ["pooled violators", "PIQP"][order - 1], theirs
    )


JOBS: dict[str, Callable[[], Job]] = {
    "kernel SVM, 4,000 points, C = 1": partial(kernel_svm, 4000, 1.0),
    "kernel SVM, 4,000 points, C = 100": partial(kernel_svm, 4000, 100.0),
    "lasso, 1,000 by 8,000": partial(lasso, 1000, 8000),
    "sparse logistic, 20,000 by 30,000": partial(sparse_logistic, 20_000, 30_000),
    "nonnegative fit, 600 by 2,000": partial(nonnegative, 600, 2000),
    "unmixing, 150 spectra, 200 pixels": partial(unmixing, 150, 200),
    "unmixing, 10 spectra, 2,000 pixels": partial(unmixing, 10, 2000),
    "portfolio, 400 assets": partial(portfolios, 400, 0, 1),
    "frontier, 400 assets, 20 rows": partial(portfolios, 400, 20, 30),
    "frontier, 40 assets, 15 rows": partial(portfolios, 40, 15, 30),
    "smoothed transport, 200 by 200": partial(transport, 200, 20.0),
    "transport, 200 by 200": partial(transport, 200, 0.0),
    "convex regression, 1,000 points": partial(shaped, 1000, 2),
    "isotonic regression, 1,000 points": partial(shaped, 1000, 1),
}
