# Windows and macOS can only be compiled for here. `make test-arm` runs the C tests on Arm.
targets=(x86_64-pc-windows-msvc aarch64-apple-darwin)
packages=("${targets[@]/#/rust-std-}" rust)
conda_packages rust-targets "${packages[@]/%/=1.96.0}"

PATH=$PWD/build/conda/rust-targets/bin:$PATH cargo check --quiet --locked --lib \
    --target-dir build/targets --config 'target."cfg(all())".linker="cc"' "${targets[@]/#/--target=}"
