"""Sums of blocks."""

import re
import runpy
from pathlib import Path

import dicg
import numpy as np
import pytest
import scipy.sparse

ROUTES = [[[0], [1]], [[1], [3, 2]]]
ORIGIN = dicg.Distance(np.zeros(4))


def listed(cost):
    return [min(own, key=lambda route: cost[route].sum()) for own in ROUTES]


def paired(cost):
    return [(route, np.ones(len(route))) for route in listed(cost)]


def dense(cost):
    return np.array([np.isin(range(4), route) for route in listed(cost)])


@pytest.mark.parametrize(
    "sweep",
    [listed, paired, dense, lambda c: list(dense(c)), lambda c: scipy.sparse.coo_array(dense(c))],
)
def test_blocks_are_solved_read_back_and_weighed_anew(sweep):
    solver = dicg.Solver(ORIGIN, dicg.Blocks(sweep, 4, [3, 2]))
    assert solver.solve().x == pytest.approx([2, 2, 1, 1])
    flows = {int(own.indices[0]): own.weight for own in solver.block_vertices(0)}
    assert flows == pytest.approx({0: 2, 1: 1})
    solver.set_block_weights([6, 4])
    assert solver.solve().x == pytest.approx([4, 4, 2, 2])


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ([[0]], "no vertex for block 1"),
        ([[0], [1], [2]], "no block 2"),
        ([[], [1, 4]], "block 1 has the index 4"),
        ([[-1], [1]], "block 0 has the index -1"),
        ([[0], ([1], [-2])], "block 1 has -2.0 at index 1"),
        ([[0], ([1], [1, 2])], "values of block 1"),
        (np.ones((2, 3)), "4 columns"),
    ],
)
def test_a_bad_sweep_names_its_block(answer, cause):
    with pytest.raises(dicg.Error, match=cause):
        dicg.minimize(ORIGIN, dicg.Blocks(lambda _: answer, 4, [1, 1]))


def test_the_structured_svm_takes_a_fifth_of_the_merged_sweeps(capsys):
    runpy.run_path(Path(__file__).parents[1] / "examples/chain_svm.py", run_name="__main__")
    runs = re.findall(r"converged at (\S+) after (\d+) sweeps", capsys.readouterr().out)
    (value, sweeps), (merged_value, merged_sweeps) = np.array(runs, float)
    assert abs(value - merged_value) <= 2.1e-5 and 5 * sweeps <= merged_sweeps
