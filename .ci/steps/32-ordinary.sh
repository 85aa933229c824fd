# Problems as people state them, through the Python package with default options.
if [ -d "$SHARED/acceptance" ]; then
    make library
    python_packages numpy scipy
    export PYTHONPATH=bindings/python/src OPENBLAS_NUM_THREADS=1
    export DICG_LIBRARY=${CARGO_TARGET_DIR:-$PWD/target}/release/libdicg.so
    python3 "$SHARED/acceptance/ordinary.py"
    python3 "$SHARED/acceptance/disguises.py" --rounds 1
else
    echo "skipped: no reference problems in $SHARED"
fi
