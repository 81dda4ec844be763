# A design, a RISC-V core and a Verilog queue outside the checkout build against the crates, from a git URL and from
# their packages, and the command installs both ways. What is tested is the last commit.

source "$(dirname "$0")/../lib.sh"
need_gcc
need_yosys

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export CARGO_TARGET_DIR=$EXTERNAL/packaging CARGO_PROFILE_DEV_DEBUG=false CARGO_INCREMENTAL=0
unset RUST_BACKTRACE

git clone --quiet "$ROOT" "$work/refine"
git -C "$work/refine" checkout --quiet -B tested
url=file://$work/refine

crates=(refine-{macros,runtime,riscv,trace,logic,verilog-macros,verilog} machines)
(cd "$work/refine" && cargo package --quiet --no-verify "${crates[@]/#/--package=}")
mkdir "$work/packages"
version=$(cd "$work/refine" && cargo pkgid -p machines | sed 's/.*[#@]//')
patches=()
for crate in "${crates[@]}"; do
    tar -xzf "$CARGO_TARGET_DIR/package/$crate-$version.crate" -C "$work/packages"
    [[ -s $work/packages/$crate-$version/LICENSE-MIT ]] || fail "$crate is packaged without its licence"
    [[ $crate == machines ]] ||
        patches+=(--config "patch.crates-io.$crate.path='$work/packages/$crate-$version'")
done

# outside_design DEPENDENCY [CARGO OPTION...]: the README's first design fails as shown, and passes once mended.
outside_design() {
    local dependency=$1 crate=$work/design output
    shift
    rm -rf "$crate"
    mkdir -p "$crate/src"
    printf '[package]\nname = "design"\nedition = "2024"\n[dependencies]\nrefine-runtime = %s\n' \
        "$dependency" >"$crate/Cargo.toml"
    sed -n '/^```rust/,/^```$/{/^```$/q;/^```/d;p}' "$ROOT/README.md" >"$crate/src/lib.rs"
    if output=$(cd "$crate" && cargo test --quiet --lib "$@" 2>&1); then fail "the planted bug passed"; fi
    grep -qF "safety violation at step 136" <<<"$output" || fail "no report in: $output"
    sed -i 's/ % 256//' "$crate/src/lib.rs"
    output=$(cd "$crate" && cargo test --quiet --lib "$@" 2>&1) || fail "the mended design failed: $output"
    grep -qF "1 passed" <<<"$output" || fail "no test ran: $output"
}

# outside_core DEPENDENCY [CARGO OPTION...]: the book's core written in Rust passes, and fails once broken.
outside_core() {
    local dependency=$1 crate=$work/core sources=$ROOT/tests/external/rust-core output
    shift
    rm -rf "$crate"
    mkdir -p "$crate"/{src,tests}
    printf '[package]\nname = "my-core"\nedition = "2024"\n[dependencies]\n' >"$crate/Cargo.toml"
    printf '%s = %s\n' refine-runtime "$dependency" refine-riscv "$dependency" >>"$crate/Cargo.toml"
    cp "$sources/lib.rs" "$crate/src"
    cp "$sources/check.rs" "$crate/tests"
    cp "$sources/primes.c" "$crate"
    (($(wc -l <"$sources/check.rs") <= 40)) || fail "the check needs more than 40 lines besides the core"
    (cd "$crate" && eval "$(grep '^riscv64-unknown-elf-gcc' "$ROOT/book/src/rust-core.md")")
    output=$(cd "$crate" && cargo test --quiet --test check "$@" 2>&1) || fail "the core failed: $output"
    grep -qF "2 passed" <<<"$output" || fail "not both tests ran: $output"
    sed -i 's/bits as i8 as u32/bits as u8 as u32/' "$crate/src/lib.rs"
    if output=$(cd "$crate" && cargo test --quiet --test check "$@" 2>&1); then fail "the broken core passed"; fi
    grep -qF "safety violation" <<<"$output" && grep -qF " lb " <<<"$output" || fail "no report in: $output"
}

# outside_queue DEPENDENCY [CARGO OPTION...]: the Verilog tutorial's test fails, and passes once mended.
outside_queue() {
    local dependency=$1 crate=$work/queue output
    shift
    rm -rf "$crate"
    mkdir -p "$crate"/{src,rtl}
    printf '[package]\nname = "queue"\nedition = "2024"\n[dependencies]\n' >"$crate/Cargo.toml"
    printf '%s = %s\n' refine-runtime "$dependency" refine-verilog "$dependency" >>"$crate/Cargo.toml"
    cp "$ROOT/machines/verilog/tests/rtl/queue.sv" "$crate/rtl"
    sed -n '/^```rust/,/^```$/{/^```$/q;/^```/d;p}' "$ROOT/book/src/verilog-tutorial.md" |
        rustfmt --edition 2024 >"$crate/src/lib.rs"
    (($(wc -l <"$crate/src/lib.rs") <= 30)) || fail "the test of a queue takes more than 30 lines"
    if output=$(cd "$crate" && cargo test --quiet --lib "$@" 2>&1); then fail "the planted bug passed"; fi
    grep -qF "safety violation" <<<"$output" || fail "no report in: $output"
    sed -i 's/, BUG = true//' "$crate/src/lib.rs"
    output=$(cd "$crate" && cargo test --quiet --lib "$@" 2>&1) || fail "the mended queue failed: $output"
    grep -qF "1 passed" <<<"$output" || fail "no test ran: $output"
}

# installed CARGO-INSTALL-OPTION...
installed() {
    cargo install --quiet --debug --force --root "$work/home" "$@" 2> >(grep -v PATH >&2)
    local refine=$work/home/bin/refine
    cd /
    [[ $("$refine" --version) == "refine $version" ]] || fail "--version is wrong"
    "$refine" --help | grep -F Usage >/dev/null
    "$refine" run rv32i-5 --json | grep -F '"holds"' >/dev/null
}

outside_design "{ git = \"$url\" }"
outside_design "\"$version\"" "${patches[@]}"
outside_core "{ git = \"$url\" }"
outside_core "\"$version\"" "${patches[@]}"
outside_queue "{ git = \"$url\" }"
outside_queue "\"$version\"" "${patches[@]}"
installed --git "$url" machines --locked
installed --path "$work/packages/machines-$version" "${patches[@]}"
echo "the crates work from a git URL and from their packages"
