# Functions that the scripts share. Sourcing this file also changes to the top folder of the checkout.
# shellcheck shell=bash
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

# A Windows build may install Debian's Rust. This keeps rustup's ahead of it on the PATH.
if command -v rustup >/dev/null; then
    PATH=$(dirname "$(command -v rustup)"):$PATH
fi

fail() {
    echo "error: $*" >&2
    exit 1
}

# need TOOL=PACKAGE...
# Installs the Debian package of each tool that is missing. A tool is a command or a full path.
need() {
    local pair missing=()
    for pair; do
        [[ $pair == /* && -e ${pair%=*} ]] || command -v "${pair%=*}" >/dev/null || missing+=("${pair#*=}")
    done
    ((${#missing[@]})) || return 0
    command -v apt-get >/dev/null || fail "install your system's equivalent of these Debian packages: ${missing[*]}"

    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get --quiet -o DPkg::Lock::Timeout=600)
    ((EUID == 0)) || apt=(sudo "${apt[@]}")
    "${apt[@]}" update >&2
    "${apt[@]}" install --yes --no-install-recommends "${missing[@]}" >&2
}

# Prints the result of a jq filter on what cargo knows about the package.
package_fact() {
    need jq=jq
    cargo metadata --format-version 1 --no-deps | jq --raw-output "$1"
}

# check_timeline CAPTURES PROGRAM...
# Runs an installed denshark on a sample from the folder CAPTURES, outside the checkout, and compares
# the timeline with the sample's .csv file, which a separate decoder wrote.
check_timeline() (
    folder=$(mktemp -d)
    trap 'rm -rf "$folder"' EXIT
    cp "$1/shinkansen-drive.pcapng" "$folder/新幹線 drive.pcapng"
    (cd "$folder" && "${@:2}" timeline "新幹線 drive.pcapng" --format csv) | cmp - "$1/shinkansen-drive.csv"
    echo "ok: ${*: -1} gives the sample's timeline"
)
