# The paper's figures, and the checks and benchmarks of the oracles.

.PHONY: figures bench-oracles test-clarabel

# Needs numpy and matplotlib.
figures: library
	$(TREE_PYTHON) benches/figures.py

# Needs numpy and scipy.
bench-oracles: library
	$(TREE_PYTHON) benches/oracles.py

# Needs numpy, scipy and clarabel.
QP_COUNT ?= 500
test-clarabel: library
	$(TREE_PYTHON) tests/outside/clarabel_agreement.py --count $(QP_COUNT)
