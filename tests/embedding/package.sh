# The crate works from its `cargo package` archive, and as a dependency by git URL.
source tests/embedding/common.sh

# A copy of the build saves compiling the dependencies again. dicg itself is removed from it, and
# compiled without optimisation, which is not what is under test.
export CARGO_TARGET_DIR=$scratch/target
mkdir "$CARGO_TARGET_DIR"
cp -a "$release" "$CARGO_TARGET_DIR"
cargo clean --quiet --release --package dicg
cargo="cargo --quiet --config profile.release.package.dicg.opt-level=0"

cargo package --quiet --allow-dirty --no-verify
mkdir "$scratch/archive"
tar -C "$scratch/archive" --strip-components=1 -xzf "$CARGO_TARGET_DIR"/package/dicg-*.crate
prints 'status: converged' make -s -C "$scratch/archive" example CARGO="$cargo"

make_repository

mkdir -p "$scratch/dependent/src"
cp tests/embedding/consumer/main.rs "$scratch/dependent/src"
cp Cargo.lock "$scratch/dependent"
cat >"$scratch/dependent/Cargo.toml" <<END
[package]
name = "dependent"
edition = "2024"

[dependencies]
dicg = { git = "file://$scratch/repository" }

$(sed -n '/^\[profile.release\]/,/^$/p' Cargo.toml)
END
cd "$scratch/dependent"
prints '[0.6000, 0.4000, 0.0000, 0.0000]' \
    $cargo --config profile.release.package.dependent.opt-level=0 run --release
