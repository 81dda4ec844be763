# The Rust that `#[verilog]` writes agrees with Verilator, on every output before and after every
# edge, for each module of tests/rtl/agree/modules.tsv. SHARE=1 runs ten times as many cycles.

source "$(dirname "$0")/../../rtl/lib.sh"
generate agree .
compile_models -O0 &
cargo build --quiet
wait $!

agreed=0 differing=()
while IFS='|' read -r _ top _ refusal; do
    if [[ $refusal ]]; then
        ! errors=$(cargo check --quiet --example "$top" 2>&1) &&
            grep -Eq "\.s?v:[0-9]+: .*$refusal" <<<"$errors" || fail "$top is not refused for '$refusal': $errors"
        continue
    fi
    cycles=$(share_of 50000 10)
    [[ $top != *_system ]] || cycles=$SYSTEM_CYCLES
    ./verilated "$top" "$cycles" | grep = >theirs.txt
    "$CARGO_TARGET_DIR/debug/agree" "$top" "$cycles" >ours.txt
    (($(sort -u ours.txt | head -n 2 | wc -l) == 2)) || fail "the outputs of $top never change"
    [[ $top != *_system ]] || tail -n 1 ours.txt | grep -qF 'result=1 ' || fail "the program of $top did not succeed"
    if cmp theirs.txt ours.txt; then agreed=$((agreed + 1)); else differing+=("$top"); fi
done < <(tail -n +2 "$ROOT/tests/rtl/agree/modules.tsv" | tr '\t' '|')

((${#differing[@]} == 0)) || fail "these differ from Verilator: ${differing[*]}"
echo "$agreed modules agree with Verilator"
