# Each release's own tests of the public interface, taken from git, pass against today's crates and
# command. The only ones that may fail are in excused.tsv, and those must.
#
# A suite that has not changed since the release is left to `cargo test`. Tests of the hidden library
# `machines`, and of the book's exact wording, are no tests of the public interface.

source "$(dirname "$0")/../lib.sh"
need_refine

RELEASES=(b1e51d4 abaa41e)
EXCUSED=$ROOT/tests/external/excused.tsv
work=$EXTERNAL/releases
export CARGO_TARGET_DIR=$work/target CARGO_INCREMENTAL=0 CARGO_BIN_EXE_refine=$REFINE RUST_BACKTRACE=0
version=$("$REFINE" --version | cut -d' ' -f2)

# package FOLDER [LINE...]: makes a folder of the release's tree a package, with today's crates.
package() {
    local folder=$1 runtime=refine-runtime
    shift
    [[ $folder != */hazards ]] || runtime=renamed
    members+=("'$release/$folder'")
    printf '%s\n' '[package]' "name = '$release-${folder//\//-}'" "version = '$version'" "edition = '2024'" "$@" \
        '[dependencies]' "$runtime = { package = 'refine-runtime', path = '$ROOT/refine-runtime', features = ['stream'] }" \
        "refine-riscv.path = '$ROOT/machines/riscv'" >"$work/$release/$folder/Cargo.toml"
    git -C "$ROOT" show "$release:tests/Cargo.toml" |
        sed -n '/^\[dev-dependencies/,/^$/{/^refine-/!p}' >>"$work/$release/$folder/Cargo.toml"
}

# is_due PATH: whether the release has such a suite, and today's differs from it.
is_due() { [[ -e $1 ]] && ! git -C "$ROOT" diff --quiet "$release" -- "$1"; }

# without_hidden_library FOLDER: takes out the files and the tests that use it.
without_hidden_library() {
    local file
    for file in $(grep -l '^use machines::' "$1"/*.rs); do
        rm "$file"
        sed -i "/^mod $(basename "$file" .rs);/d" "$1/main.rs"
    done
    perl -0pi -e 's/#\[test\]\n(?:(?!^}).)*machines::.*?^}\n//gms' "$1"/*.rs
}

members=()
for release in "${RELEASES[@]}"; do
    rm -rf "${work:?}/$release"
    mkdir -p "$work/$release"
    git -C "$ROOT" archive "$release" tests machines | tar -x -C "$work/$release" ||
        fail "release $release is not in this clone's history"
    cd "$work/$release"
    rm -r tests/{build.rs,src,benches,tests/stories.rs}
    for suite in tests/tests/* machines/{,riscv/}tests/*; do
        case $release:$suite in
        *:tests/* | *:machines/riscv/* | *:machines/tests/released | abaa41e:machines/tests/trace) ;;
        *:machines/tests/cli) without_hidden_library "$suite" ;;
        *) rm -rf "$suite" ;;
        esac
        # The files stay, since other suites read the samples among them.
        is_due "$suite" || rm -f "$suite/main.rs" "${suite%.rs}.rs"
    done
    for folder in tests machines machines/riscv; do
        if compgen -G "$folder/tests/*/main.rs" >/dev/null || compgen -G "$folder/tests/*.rs" >/dev/null; then
            package $folder 'build = false' 'autolib = false' 'autobins = false'
        fi
    done
    if is_due tests/hazards; then package tests/hazards; fi
    if is_due tests/maps/src || is_due tests/maps/build; then
        package tests/maps "build = 'build/main.rs'" \
            "$(sed -n '/^\[build-dependencies/,/^$/p' tests/maps/Cargo.toml)"
    fi
done

cd "$work"
printf '%s\n' '[workspace]' "members = [$(IFS=,; echo "${members[*]}")]" "resolver = '3'" \
    '[profile.dev]' 'debug = false' '[profile.dev.package.refine-runtime]' 'opt-level = 1' \
    '[profile.dev.package.refine-riscv]' 'opt-level = 1' >Cargo.toml
cp "$ROOT/Cargo.lock" .
RUSTFLAGS=-Awarnings cargo test --quiet --workspace --tests --no-run

for release in "${RELEASES[@]}"; do
    # The other release's packages are built too, so that features and libraries stay the same.
    RUSTFLAGS=-Awarnings cargo test --quiet --workspace --tests --no-run --message-format json |
        sed -n "s|.*\"manifest_path\":\"\($work/$release/[^\"]*\)/Cargo.toml\".*\"test\":true.*\"executable\":\"\([^\"]*\)\".*|\1 \2|p" |
        while read -r folder executable; do
            (cd "$folder" && CARGO_MANIFEST_DIR=$folder "$executable" 2>&1) || echo "a suite failed"
        done >"$release.log"
    passed=$(grep -c '^test .* \.\.\. ok$' "$release.log") || fail "no test of $release passed"
    [[ $(grep -c '^a suite failed' "$release.log") == $(grep -c '^test result: FAILED' "$release.log") ]] ||
        fail "a suite of $release crashed; see $work/$release.log"
    diff <(sed -n 's/^test \([^ ]*\) .*\.\.\. FAILED$/\1/p' "$release.log" | sort) \
        <(awk -F'\t' -v release="$release" '$1 == release { print $2 }' "$EXCUSED" | sort) ||
        fail "tests of $release failed (<), or are excused and passed (>); see $work/$release.log"
    echo "$release: $passed tests passed, and $(grep -c "^$release" "$EXCUSED" || true) are excused"
done
