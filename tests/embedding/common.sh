# What the shell tests share. They run from the top of the checkout, after `make library`.

set -euo pipefail
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
release=$(realpath "${CARGO_TARGET_DIR:-target}")/release

# The projection of (0.7, 0.5, 0.1, -0.3) onto the simplex.
PROJECTION='x = 0.6000 0.4000 0.0000 0.0000'
# exp(-0.1 k) for k = 1 to 6, scaled to add up to 1.
GIBBS='x = 0.2109 0.1908 0.1727 0.1562 0.1414 0.1279'

fail() {
    echo "${BASH_SOURCE[-1]}: $*" >&2
    exit 1
}

# prints TEXT COMMAND...: the command succeeds and its output has the text.
prints() {
    local output
    output=$("${@:2}") || fail "${*:2} failed: $output"
    grep -qF -- "$1" <<<"$output" || fail "${*:2} did not print '$1', but: $output"
}

# refuses TEXT COMMAND...: the command fails and its output has the text.
refuses() {
    local output
    if output=$("${@:2}" 2>&1); then fail "${*:2} should have failed"; fi
    grep -qF -- "$1" <<<"$output" || fail "${*:2} did not print '$1', but: $output"
}

# Makes $scratch/repository, of the files as they are now, committed or not.
make_repository() {
    mkdir "$scratch/repository"
    tar -c --anchored --exclude={./.git,./target,./build} . | tar -C "$scratch/repository" -x
    git -C "$scratch/repository" init --quiet
    git -C "$scratch/repository" add .
    git -C "$scratch/repository" -c user.name=test -c user.email=test@example.invalid commit -qm copy
}

# samples LANGUAGE FOLDER: writes each such code sample of the manual to a file there.
samples() {
    awk -v language="$1" -v folder="$2" '
        $0 == "```" { file = "" }
        file { print >file }
        $0 == "```" language { file = folder "/sample" ++count "." language }' README.md docs/*.md
}
