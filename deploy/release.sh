#!/usr/bin/env bash
# Makes dist/slelab-VERSION-TARGET.tar.gz and its checksum, for this machine's target.
set -euo pipefail

usage() {
    echo "usage: $0 [--binary FILE] [--out DIR]"
    echo "  --binary FILE  pack this binary instead of making a release build"
    echo "  --out DIR      where the archive goes [default: dist in the checkout]"
}

root=$(cd "$(dirname "$0")/.." && pwd)
binary='' out=$root/dist
while (($#)); do
    case $1 in
        --binary) binary=${2:?"--binary needs a file"} ;;
        --out) out=${2:?"--out needs a directory"} ;;
        -h | --help) usage && exit 0 ;;
        *) usage >&2 && exit 2 ;;
    esac
    shift 2
done

if [[ -z $binary ]]; then
    cargo build --release --locked --manifest-path "$root/Cargo.toml" --target-dir "$root/target"
    binary=$root/target/release/slelab
fi

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
stage=$scratch/stage
mkdir -p "$stage/completions" "$out"
install -m 755 "$binary" "$stage/slelab"
# Tracked files only, so that no store or access file that lies among them is published.
git -C "$root" ls-files -z -- README.md 'LICENSE-*' docs examples deploy proto/slelab ':!deploy/release.sh' |
    tar -C "$root" --null -T - -cf - | tar -C "$stage" -xf -
"$stage/slelab" completions bash >"$stage/completions/slelab.bash"
"$stage/slelab" completions zsh >"$stage/completions/_slelab"
"$stage/slelab" completions fish >"$stage/completions/slelab.fish"

# The crates that are linked in, and the licence of the font for PNG labels, which must go with it.
manifest=(--locked --manifest-path "$root/Cargo.toml")
cargo tree "${manifest[@]}" -p slelab -e normal,no-proc-macro --prefix none --format '{p}: {l}' |
    grep -v -e '^slelab' -e '(\*)$' | sort -u >"$stage/THIRD-PARTY.txt"
fonts=$(cargo metadata "${manifest[@]}" --format-version 1 --filter-platform "$(rustc --print host-tuple)" |
    grep -o '"manifest_path":"[^"]*/epaint_default_fonts[^/]*/' | cut -d'"' -f4)
install -m 644 "$fonts/fonts/UFL.txt" "$stage/LICENSE-FONT"

version=$("$stage/slelab" --version)
name=slelab-${version#slelab }-$(rustc --print host-tuple)
mv "$stage" "$scratch/$name"
# The same commit and binary give the same archive.
tar -C "$scratch" --sort=name --owner=0 --group=0 --numeric-owner --mode=u+rw,go=rX \
    --mtime="@$(git -C "$root" log -1 --format=%ct)" -cf - "$name" | gzip -n >"$out/$name.tar.gz"
(cd "$out" && sha256sum "$name.tar.gz" >"$name.tar.gz.sha256")
echo "$out/$name.tar.gz"
