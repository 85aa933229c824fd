# Builds the library with cargo, and puts it where the package looks for it.

import Libdl

cargo = Sys.which(get(ENV, "CARGO", "cargo"))
# An editor's Julia may lack the shell's path.
cargo = isnothing(cargo) ? Sys.which(joinpath(homedir(), ".cargo", "bin", "cargo")) : cargo
isnothing(cargo) && error("building DICG needs Rust, but cargo is not on the PATH")

crate = dirname(dirname(dirname(realpath(@__DIR__))))
if !isfile(joinpath(crate, "Cargo.toml"))
    error("DICG must stay in its checkout of dicg: use Pkg.develop on the folder bindings/julia")
end

target = joinpath(crate, get(ENV, "CARGO_TARGET_DIR", "target"))
run(Cmd(`$cargo build --release --lib --target-dir $target`; dir = crate))
name = (Sys.iswindows() ? "dicg." : "libdicg.") * Libdl.dlext
cp(joinpath(target, "release", name), joinpath(@__DIR__, "libdicg.bin"); force = true)
