#!/usr/bin/env bash
# Installs whatever system packages are missing for building, testing or making fixtures, and says so.
# Usage: scripts/setup.sh build|test|voices
set -euo pipefail

# Each line is a Debian package, and a command that succeeds where it is not needed.
build_needs='
build-essential c++ --version
cmake cmake --version
pkg-config pkg-config --version
libasound2-dev has_alsa
libclang-dev has_libclang
python3-pip python3 -m pip --version'
test_needs='
ffmpeg ffmpeg -version
sox sox --version
pulseaudio command -v pulseaudio
pulseaudio-utils command -v paplay
libasound2-plugins compgen -G /usr/lib*/*/alsa-lib/libasound_module_pcm_pulse.so
libxml2-utils command -v xmllint
openssl command -v openssl
faketime command -v faketime
nats-server has_nats
util-linux command -v prlimit
chromium command -v chromium
npm command -v npm
python3-venv python3 -m ensurepip --version'
voices_needs='
sox sox --version
flite command -v flite
espeak-ng command -v espeak-ng
codec2 command -v c2enc
npm command -v npm
python3-venv python3 -m ensurepip --version'

has_alsa() { [ "$(uname)" != Linux ] || pkg-config --exists alsa; }
has_nats() { command -v nats-server || [ -x /usr/sbin/nats-server ]; }
has_libclang() {
    [ "$(uname)" != Linux ] || [ -n "${LIBCLANG_PATH:-}" ] ||
        compgen -G '/usr/lib/llvm-*/lib/libclang.so' || compgen -G '/usr/lib*/libclang.so'
}

case "${1:-}" in
build) needs=$build_needs ;;
test) needs=$build_needs$test_needs ;;
voices) needs=$voices_needs ;;
*) echo "usage: $0 build|test|voices" >&2 && exit 2 ;;
esac

if ! command -v cargo >/dev/null; then
    echo "Rust is missing: install it with rustup, then run this again." >&2
    exit 1
fi

missing=()
set -f
while read -r package probe; do
    # shellcheck disable=SC2086 # the probe is a command and its arguments
    if [ -n "$package" ] && ! (set -- $probe && set +f && "$@") >/dev/null 2>&1 </dev/null; then
        missing+=("$package")
    fi
done <<<"$needs"
[ ${#missing[@]} -gt 0 ] || exit 0

if ! command -v apt-get >/dev/null; then
    echo "Install your system's equivalents of these Debian packages: ${missing[*]}" >&2
    exit 1
fi
echo "Installing missing system packages: ${missing[*]}"
as_root=()
[ "$(id -u)" = 0 ] || as_root=(sudo)
"${as_root[@]}" apt-get update -qq
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
