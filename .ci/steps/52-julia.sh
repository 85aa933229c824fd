python3 bindings/julia/generate.py --check

# As a user would, with no registry to reach and nothing set.
for version in 1.10 1.12; do
    conda_packages julia-$version julia=$version
    rm -rf build/julia bindings/julia/deps/libdicg.bin
    env -u DICG_LIBRARY JULIA_DEPOT_PATH="$PWD/build/julia:" build/conda/julia-$version/bin/julia -e '
        using Pkg
        empty!(Pkg.Registry.DEFAULT_REGISTRIES)
        Pkg.develop(path = "bindings/julia")
        Pkg.build("DICG")
        Pkg.test("DICG")'
done
