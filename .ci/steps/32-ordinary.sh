# Problems as people state them, through the Python package with default options.
if [ -d "$SHARED/acceptance" ]; then
    make library
    python_packages numpy scipy piqp
    export PYTHONPATH=bindings/python/src OPENBLAS_NUM_THREADS=1
    export DICG_LIBRARY=${CARGO_TARGET_DIR:-$PWD/target}/release/libdicg.so
    python3 "$SHARED/acceptance/ordinary.py"
    python3 "$SHARED/acceptance/disguises.py" --rounds 1
    # Only the verdicts count here. The script's own status also holds it to a ratio of times.
    some=(AUG3DQP CVXQP3_M DTOC3 DUALC2 HUESTIS LASER QBORE3D QFORPLAN QRECIPE QSCSD1 QSCFXM3 YAO)
    for kind in "" --callback; do
        [ -z "$kind" ] || some=("${some[@]/QSCFXM3/QSCRS8}")
        report=$(python3 "$SHARED/acceptance/maros.py" $kind "${some[@]}" || true)
        echo "$report"
        grep -qE '^([1-9][0-9]*) of \1 solved' <<<"$report"
    done
else
    echo "skipped: no reference problems in $SHARED"
fi
