# Each C and C++ sample of the manual is a program that compiles as printed, and succeeds.
source tests/embedding/common.sh

samples c "$scratch"
samples cpp "$scratch"
flags=(-Wall -Wextra -pedantic -Werror -Iinclude -L"$release" -Wl,-rpath,"$release" -ldicg -lm)
for sample in "$scratch"/*.c "$scratch"/*.cpp; do
    if [[ $sample = *.c ]]; then compiler=(cc -std=c99); else compiler=(c++ -std=c++17); fi
    "${compiler[@]}" "$sample" "${flags[@]}" -o "$scratch/program"
    # A comment that begins with "Prints" says what must come out.
    prints "$(sed -nE 's,.*(//|/\*) Prints "(.*)".*,\2,p' "$sample")" "$scratch/program"
done
