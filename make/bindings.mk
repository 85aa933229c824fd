# The bindings for MATLAB and Octave, Python and Julia.

# For MATLAB: make mex MEX=mex
MEX ?= mkoctfile --mex
# Both compilers name their output after the first source.
MEX_SOURCES := $(addprefix $(abspath bindings/matlab/src)/,\
	dicg_gateway.c arguments.c blocks.c handles.c objectives.c polytopes.c solver.c)

.PHONY: mex wheel julia-layer bindings-reference

# The library is linked in, so the folder bindings/matlab can be moved as it is.
mex: library
	cd bindings/matlab && CFLAGS="$(CFLAGS) -std=c99 $(WARNINGS)" \
		$(MEX) -I$(abspath include) $(MEX_SOURCES) $(RELEASE)/libdicg.a -lpthread -ldl -lm

wheel:
	$(PYTHON) -m pip wheel --quiet --no-deps --wheel-dir build/wheel ./bindings/python

# Rewrites Julia's ccall layer from include/dicg.h.
julia-layer:
	$(PYTHON) bindings/julia/generate.py

# The answers from C that the tests of the bindings must reproduce.
bindings-reference: library
	mkdir -p build/bindings
	$(CC) $(CFLAGS) -std=c99 $(WARNINGS) -Iinclude bindings/reference.c \
		$(RELEASE)/libdicg.a -lpthread -ldl -lm -o build/bindings/reference
	build/bindings/reference > build/bindings/reference.txt
