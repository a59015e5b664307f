use insta::assert_snapshot;
use memoparse_grammars::arith;

use super::refusals;

#[test]
fn operators_associate_to_the_left() {
    assert_eq!(arith::evaluate(" 100 / 10 / 5 - 1 - -7 % 4 * (1 + 1)\n"), Ok(7));
    assert_snapshot!(arith::expression().tree("8 - 2 - -1").unwrap());
}

#[test]
fn a_long_sum_is_not_nesting() {
    assert_eq!(arith::evaluate(&("1+".repeat(99_999) + "1")), Ok(100_000));
}

#[test]
fn errors() {
    let least = "(-9223372036854775807 - 1)";
    let texts = [
        "1 + (2 *",
        "1 / (2 - 2)",
        "9223372036854775808",
        &format!("{least} / -1"),
        &format!("-{least}"),
    ];
    assert_snapshot!(refusals("arith", &texts));
}
