python_packages fatou==0.24.0
python3 bindings/julia/generate.py --check

if command -v julia >/dev/null; then
    make library
    DICG_LIBRARY=${CARGO_TARGET_DIR:-$PWD/target}/release/libdicg.so \
        julia --project=bindings/julia bindings/julia/test/runtests.jl
else
    echo "skipped: Julia's own tests, as julia is not on the path"
fi

cd bindings/julia
fatou lint .
fatou format --check --exclude ccalls.jl .
