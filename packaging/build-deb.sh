#!/bin/sh
# Builds target/package/code15_VERSION_ARCH.deb, and prints its path.
# With CODE15_BINARY set to an absolute path, it packages that program and builds none.
set -eu
umask 022
cd "$(dirname "$0")/.."

# A folder of its own: whisper.cpp is not built again when only these variables change.
export CARGO_TARGET_DIR=target/package
export GGML_NATIVE=OFF GGML_LLAMAFILE=ON
architecture=$(dpkg --print-architecture)
if [ "$architecture" = amd64 ]; then
    # x86-64-v3 for whisper.cpp alone, so that the rest can say when a processor is too old.
    export GGML_SSE42=ON GGML_AVX=ON GGML_AVX2=ON GGML_BMI2=ON GGML_FMA=ON GGML_F16C=ON
fi
[ -n "${CODE15_BINARY:-}" ] || cargo build --release --locked -p code15 >&2

code15=${CODE15_BINARY:-$CARGO_TARGET_DIR/release/code15}
version=$("$code15" --version | cut -d' ' -f2)
stage=$CARGO_TARGET_DIR/debian/code15
rm -rf "$stage"

place() { install -D -m 644 "$1" "$stage/$2"; }
install -D -s "$code15" "$stage/usr/bin/code15"
place packaging/code15.service lib/systemd/system/code15.service
place packaging/code15-worker@.service lib/systemd/system/code15-worker@.service
sed 's/^#data = /data = /' examples/code15.toml | place /dev/stdin etc/code15/code15.toml
place examples/roster.csv etc/code15/roster.csv
"$code15" completions bash | place /dev/stdin usr/share/bash-completion/completions/code15
"$code15" completions zsh | place /dev/stdin usr/share/zsh/vendor-completions/_code15
"$code15" completions fish | place /dev/stdin usr/share/fish/vendor_completions.d/code15.fish
mkdir -p "$stage/usr/share/man/man1" "$stage/usr/share/doc/code15"
"$code15" manual "$stage/usr/share/man/man1"
gzip -9n "$stage"/usr/share/man/man1/*.1
# Laid out as in the source, with every file that the manual links to, so that its links work.
cp -r README.md docs examples "$stage/usr/share/doc/code15"
grep -oh '](\.\./[^)#]*' docs/*.md | cut -c6- | sort -u |
    xargs cp -r --parents -t "$stage/usr/share/doc/code15"
# Under this name, because systems that leave out documentation keep it.
python3 packaging/notices.py >"$stage/usr/share/doc/code15/copyright"
place "$(rustc --print sysroot)/share/doc/rust/COPYRIGHT-library.html" \
    usr/share/doc/code15/rust-standard-library.html

install -D -t "$stage/DEBIAN" packaging/debian/postinst packaging/debian/prerm packaging/debian/postrm
(cd "$stage" && find etc -type f | sed 's|^|/|') >"$stage/DEBIAN/conffiles"
# dpkg-shlibdeps works only beside a source package's control file.
touch "$stage/../control"
libraries=$(cd "$CARGO_TARGET_DIR" && dpkg-shlibdeps -O debian/code15/usr/bin/code15)
sed -e "s/@VERSION@/$version/" -e "s/@ARCHITECTURE@/$architecture/" \
    -e "s/@LIBRARIES@/${libraries#shlibs:Depends=}/" \
    -e "s/@SIZE@/$(du -sk "$stage" | cut -f1)/" \
    packaging/debian/control >"$stage/DEBIAN/control"

package=$CARGO_TARGET_DIR/code15_${version}_$architecture.deb
dpkg-deb --root-owner-group --build "$stage" "$package" >&2
echo "$package"
