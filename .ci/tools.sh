# What the steps share. Each step installs what it needs through these.

# Reference problems and data, which are not part of the project. Steps that need them say that
# they were skipped when the folder is absent.
SHARED=$(realpath -m "${DICG_SHARED:-../shared}")
export DICG_DATA=$SHARED/data

debian_packages() {
    if [ "$(dpkg-query -W -f='${db:Status-Status}\n' "$@" 2>/dev/null | grep -cx installed)" -ne $# ]; then
        local as_root=()
        [ "$(id -u)" -eq 0 ] || as_root=(sudo)
        "${as_root[@]}" apt-get update -qq
        "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
            apt-get install -qq -y --no-install-recommends "$@" >/dev/null
    fi
}

# Installs into a virtual environment under build/, and puts that on the PATH.
python_packages() {
    [ -x build/venv/bin/pip ] || python3 -m venv --system-site-packages build/venv
    export PATH=$PWD/build/venv/bin:$PATH
    python3 -m pip install --quiet "$@"
}

# conda_packages NAME PACKAGE...: installs from conda-forge into build/conda/NAME.
conda_packages() {
    local prefix=$PWD/build/conda/$1
    if ! command -v micromamba >/dev/null; then
        echo "this step needs micromamba on the PATH" >&2
        return 1
    fi
    if [ "$(cat "$prefix/.packages" 2>/dev/null)" != "${*:2}" ]; then
        rm -rf "$prefix"
        micromamba create --quiet --yes --prefix "$prefix" --channel conda-forge "${@:2}"
        echo "${*:2}" >"$prefix/.packages"
    fi
}
