# Runs the C tests on 64-bit Arm Linux, under emulation. `make test-arm` calls this.
set -euo pipefail
source .ci/tools.sh

debian_packages gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
conda_packages rust-arm rust=1.94.0 rust-std-aarch64-unknown-linux-gnu=1.94.0
PATH=$PWD/build/conda/rust-arm/bin:$PATH \
    CARGO_TARGET_X86_64_UNKNOWN_LINUX_GNU_LINKER=cc \
    CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc \
    cargo build --release --locked --target aarch64-unknown-linux-gnu --target-dir build/arm
built=$PWD/build/arm/aarch64-unknown-linux-gnu/release

# run NAME SOURCES ARGUMENT...
run() {
    aarch64-linux-gnu-gcc -std=c99 -O2 -Wall -Wextra -pedantic -Werror -Iinclude $2 -o "build/arm/$1" \
        -L"$built" -Wl,-rpath,"$built" -ldicg -lm -pthread
    qemu-aarch64 -L /usr/aarch64-linux-gnu "build/arm/$1" "${@:3}"
}

run api 'tests/c/api/*.c'
run host 'tests/c/host/*.c'
run model 'tests/c/model/*.c' 0 3000
run threads tests/embedding/threads.c
run ask_tell tests/embedding/ask_tell.c
for example in first face_oracle poisson design; do run $example examples-c/$example.c; done

# The loops that take the time must work on pairs of doubles.
aarch64-linux-gnu-objdump --disassemble --demangle --no-show-raw-insn "$built/libdicg.so" | awk '
    />:$/ { name = $2 }
    $2 == "fmul" && $3 ~ /\.2d/ { counts[name]++ }
    END {
        split("kernel::dense::dot kernel::lines kernel::tiles kernel::triangle kernel::bounded", wanted)
        for (k in wanted) {
            total = 0
            for (name in counts) if (index(name, wanted[k])) total += counts[name]
            print wanted[k] ": " total " vector multiplications"
            failed += !total
        }
        exit failed
    }'
