# An installed tree, once moved, serves programs outside the checkout.
source tests/embedding/common.sh

make -s install DESTDIR="$scratch/stage" PREFIX=/opt/dicg LIBDIR=lib/multi-arch
mv "$scratch/stage/opt/dicg" "$scratch/moved"
make -s install PREFIX="$scratch/with space"
make -s dist
refuses 'below PREFIX' make -s install PREFIX="$scratch/refused" LIBDIR=/usr/lib

mkdir "$scratch/unpacked"
archive=$(ls -t build/dicg-*.tar.gz | sed -n 1p)
tar -C "$scratch/unpacked" --strip-components=1 -xzf "$archive"
diff -r "$scratch/unpacked" "$scratch/with space" || fail "make dist and make install differ"

# Installation relinks the library, and a panic must still be caught afterwards. No call into dicg
# is known to panic, so a library that does takes its place.
mkdir "$scratch/panicking"
sed s/neighbour_catches_a_panic/dicg_option_count/ tests/embedding/consumer/neighbour.rs |
    rustc - --edition 2024 --crate-type staticlib --crate-type rlib --crate-name dicg \
        --out-dir "$scratch/panicking"
sh packaging/install.sh "$scratch/panicking" "$scratch/panicking" lib 0.0.0
for library in "$scratch"/panicking/lib/libdicg.{a,so}; do
    cc -x c - -x none "$library" -Wl,-rpath,"$scratch/panicking/lib" -o "$scratch/catches" \
        <<<'_Bool dicg_option_count(void); int main(void) { return !dicg_option_count(); }'
    "$scratch/catches" || fail "a panic is not caught in the installed ${library##*/}"
done

cp -r tests/embedding/consumer "$scratch"
cp examples-c/embedding/{ask_tell.c,lambdas.cpp} "$scratch/consumer"
cd "$scratch/consumer"
lib=$scratch/moved/lib/multi-arch

exports() { nm --defined-only --extern-only "$@" | awk 'NF == 3 { print $3 }' | sort; }
exports -D "$release/libdicg.so" | grep '^dicg_' >expected
exports -D "$lib/libdicg.so" | diff - expected || fail "the shared library has other exports"
exports "$lib/libdicg.a" | diff - expected || fail "the static library has other exports"

is_static() { [[ $(readelf -d "$1") != *libdicg* ]] || fail "$1 needs the shared library"; }

export PKG_CONFIG_PATH=$lib/pkgconfig
cc ask_tell.c $(pkg-config --cflags --libs dicg) -o shared
prints '[libdicg.so.0]' readelf -d shared
prints "$PROJECTION" env LD_LIBRARY_PATH="$lib" ./shared
cc -static ask_tell.c $(pkg-config --static --cflags --libs dicg) -o static
is_static static
prints "$PROJECTION" ./static

# With LTO the neighbour is one object that defines the whole runtime, which is the hard case.
rustc --edition 2024 --crate-type staticlib -C lto neighbour.rs
for order in "$lib/libdicg.a libneighbour.a" "libneighbour.a $lib/libdicg.a"; do
    cc neighbours.c $(pkg-config --cflags dicg) $order -lm -ldl -pthread -o neighbours
    ./neighbours || fail "two Rust libraries do not work together as $order"
done

cmake -S . -B build -DCMAKE_PREFIX_PATH="$scratch/unpacked" >/dev/null
cmake --build build >/dev/null
prints "$GIBBS" build/shared
is_static build/static
prints "$PROJECTION" build/static

cmake -S . -B multi-arch -DCMAKE_PREFIX_PATH="$lib/cmake" >/dev/null
cmake --build multi-arch --target static >/dev/null
prints "$PROJECTION" multi-arch/static
