"""Input is converted or refused."""

import gc
import pickle
import weakref

import dicg
import numpy as np
import pytest
import scipy.sparse
from numpy.testing import assert_allclose
from scipy import sparse

A = np.array([[2, 1, 0], [0, 1, 0], [0, 3, 1], [1, 0, 0]])
X = np.array([0.5, 0.25, 0.25])
FORMS = {
    "integer": lambda a: a,
    "list": np.ndarray.tolist,
    "single": lambda a: a.astype(np.float32),
    "big-endian": lambda a: a.astype(">f8"),
    "fortran": lambda a: np.asfortranarray(a, float),
    "strided": lambda a: np.repeat(a.astype(float), 2, axis=1)[:, ::2],
    "unaligned": lambda a: np.frombuffer(b"\0" + (1.0 * a).tobytes(), offset=1).reshape(a.shape),
    "csr": sparse.csr_array,
    "csc": sparse.csc_matrix,
    "coo": sparse.coo_array,
    "lil": sparse.lil_matrix,
}


@pytest.mark.parametrize("copy", [True, False])
@pytest.mark.parametrize("form", FORMS)
def test_a_matrix_may_come_in_any_form(form, copy):
    objective = dicg.LeastSquares(FORMS[form](A), A @ X, copy=copy)
    assert_allclose(dicg.minimize(objective, dicg.Simplex(3)).x, X, atol=1e-7)
    assert_allclose(dicg.General(FORMS[form](A), A @ X, A @ X).vertex([1, 1, 1]), X, atol=1e-7)


@pytest.mark.parametrize(
    "form", [list, np.float32, np.atleast_2d, lambda x: x[:, None], lambda x: x.repeat(2)[::2]]
)
def test_a_vector_may_come_in_any_form(form):
    result = dicg.minimize(lambda x: (x @ x / 2, form(x)), dicg.Simplex(3), form(X), gap_abs=1e-6)
    assert_allclose(result.x, 1 / 3, atol=1e-5)
    assert_allclose(dicg.minimize(dicg.Distance(form(X)), dicg.Simplex(3)).x, X, atol=1e-7)


def test_repeated_sparse_entries_are_summed():
    repeated = sparse.csr_array(([1.0, 0.5, 0.5, 2], [0, 1, 1, 0], [0, 4]), shape=(1, 2))
    result = dicg.minimize(dicg.LeastSquares(repeated, [2]), dicg.Simplex(2))
    assert_allclose(result.x, [0.5, 0.5])


@pytest.mark.parametrize("copy", [True, False])
def test_only_a_borrowed_matrix_is_kept_alive(copy):
    Q = np.asfortranarray(np.diag([1.0, 3.0]))
    watched = weakref.ref(Q)
    solver = dicg.Solver(dicg.Quadratic(Q, copy=copy).with_linear([0, 0]), dicg.Simplex(2))
    del Q
    gc.collect()
    assert (watched() is None) == copy
    assert_allclose(solver.solve().x, [0.75, 0.25])


def test_the_start_is_left_unchanged():
    start = np.array([1.0, 0, 0])
    dicg.minimize(dicg.Distance(X), dicg.Simplex(3), start)
    assert start.tolist() == [1, 0, 0]


@pytest.mark.parametrize(
    "action",
    [
        lambda: dicg.Distance([1j, 0]),
        lambda: dicg.Quadratic(1j * np.eye(2)),
        lambda: dicg.Quadratic(1j * sparse.eye(2)),
        lambda: dicg.Simplex(2, np.complex128(1)),
        lambda: dicg.Box("0", 1),
        lambda: dicg.minimize(dicg.Distance(X), dicg.Simplex(3), X + 0j),
        lambda: dicg.minimize(lambda x: (0, x + 0j), dicg.Simplex(3)),
    ],
)
def test_complex_input_and_text_are_refused(action):
    with pytest.raises(TypeError, match="real numbers"):
        action()


def cut_short():
    matrix = sparse.csr_array(A)
    matrix.indptr[-1] = 100
    return matrix


PLANS = dicg.Transportation([1, 2], [1, 1, 1])


@pytest.mark.parametrize(
    ("action", "words"),
    [
        (lambda: dicg.Simplex(-1), "n is -1"),
        (lambda: dicg.Simplex(2**64 + 3), "n is 18446744073709551619"),
        (lambda: dicg.Birkhoff(2**33), "too large"),
        (lambda: dicg.Box([0, 0], [1, 1, 1]), r"upper has shape \(3,\)"),
        (lambda: dicg.Paths(3, [0, -1], [1, 2], 0, 2), r"tail\[1\] is -1"),
        (lambda: dicg.Paths(3, [0, 1], [1], 0, 2), "head has shape"),
        (lambda: dicg.Flow([0.5], [1], [1, -1]), r"tail\[0\] is 0.5"),
        (lambda: dicg.LeastSquares(A, [1, 2]), "b has shape"),
        (lambda: dicg.LeastSquares(cut_short(), A @ X), "indptr"),
        (lambda: dicg.Quadratic(X), "must be a matrix"),
        (lambda: dicg.minimize(dicg.Distance(np.ones((3, 2))), PLANS), r"\(3, 2\)"),
        (lambda: dicg.minimize(dicg.Quadratic(np.eye(6), np.ones((3, 2))), PLANS), r"\(3, 2\)"),
        (lambda: PLANS.violation(np.ones((3, 2))), r"\(2, 3\)"),
        (lambda: dicg.minimize(dicg.Distance(X), dicg.Simplex(3), gap=1), '"gap"'),
        (lambda: dicg.minimize(dicg.Distance(X), dicg.Simplex(3), ask_log=0), "ask_log"),
    ],
)
def test_bad_input_is_named(action, words):
    with pytest.raises(dicg.Error, match=words):
        action()


def test_an_error_keeps_its_status_between_processes():
    with pytest.raises(dicg.Error, match="empty") as caught:
        dicg.Budget(3, 1, lower=0.4)
    assert pickle.loads(pickle.dumps(caught.value)).status == dicg.Status.ERROR_EMPTY


def test_each_listed_option_takes_its_listed_default():
    listed = dicg.options().items()
    defaults = {name: text.rpartition("(default ")[2][:-1] for name, text in listed}
    assert defaults["method"] == "auto"
    assert dicg.minimize(dicg.Distance(X), dicg.Simplex(3), **defaults).success


def test_one_triangle_of_q_will_do_in_any_form():
    Q, p = np.array([[4, 1, 0], [1, 3, 1], [0, 1, 2]]), np.array([0.5, 0.3, 0.2])
    wide = scipy.sparse.csr_array(np.tril(Q))
    wide.indices, wide.indptr = wide.indices.astype(np.int64), wide.indptr.astype(np.int64)
    for given in (np.triu(Q), scipy.sparse.coo_array(np.triu(Q)), wide):
        objective = dicg.Quadratic(given, -Q @ p, triangle=True)
        assert dicg.minimize(objective, dicg.Simplex(3)).x == pytest.approx(p)
    with pytest.raises(dicg.Error, match="no triangle"):
        dicg.Quadratic(Q, triangle=True)
