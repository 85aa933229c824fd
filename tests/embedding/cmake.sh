# An outside project, which is the manual's, fetches dicg from a git address, builds it and solves.
source tests/embedding/common.sh

make_repository
mkdir "$scratch/project"
samples cmake "$scratch"
cp "$scratch/sample1.cmake" "$scratch/project/CMakeLists.txt"
cp examples-c/first.c "$scratch/project"
system=$(sh packaging/system-libraries.sh "$release")
cd "$scratch"

# As in package.sh, the dependencies are not compiled again, and dicg itself is not optimised.
mkdir -p .cargo 'the build/_deps/dicg-build/cargo'
printf '[profile.release.package.dicg]\nopt-level = 0\n' >.cargo/config.toml
cp -a "$release" 'the build/_deps/dicg-build/cargo'
rm 'the build'/_deps/dicg-build/cargo/release/libdicg.*
for shared in OFF ON; do
    cmake -S project -B 'the build' -G Ninja -DDICG_REPOSITORY="file://$scratch/repository" \
        -DBUILD_SHARED_LIBS=$shared -DDICG_INSTALL=ON >/dev/null
    cmake --build 'the build' >log 2>&1 || fail "$(cat log)"
    prints 'x: 0.700000 0.300000 0.000000' 'the build/first'
    needs=$(readelf -d 'the build/first' | grep -cF '[libdicg.so]' || true)
    [ "$needs" = "$([ $shared = ON ] && echo 1 || echo 0)" ] || fail "BUILD_SHARED_LIBS=$shared is ignored"
done

cmake --install 'the build' --prefix installed >/dev/null
prints "\"$system\"" cat installed/lib/cmake/dicg/dicgConfig.cmake
cp -r repository/tests/embedding/consumer .
cp repository/examples-c/embedding/{ask_tell.c,lambdas.cpp} consumer
cmake -S consumer -B found -G Ninja -DCMAKE_PREFIX_PATH="$scratch/installed" >/dev/null
cmake --build found >/dev/null
prints "$GIBBS" found/shared
prints "$PROJECTION" found/static
