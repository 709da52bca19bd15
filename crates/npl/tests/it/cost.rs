//! The cost of a change, measured in steps of the budget rather than in time.

use guildhall_npl::Evaluation;

use crate::run::{Host, compile};

#[test]
fn a_change_costs_the_same_among_thousands_of_facts() {
    let crowd = |pattern: &str| {
        (0..3000).map(|number| pattern.replace('#', &number.to_string())).collect::<Vec<_>>().join(";")
    };
    for (program, facts, change) in [
        (
            "norm n: loan(A, B) & not exempt(A) -> obligation(A, n, back(B), `1 day`).",
            "+loan(a#, b#)",
            "+back(b7)",
        ),
        (
            "norm n: a(X) & b(X, Y) & c(Y) -> obligation(X, true, d(Y), `never`).",
            "+a(#); +b(#, y#)",
            "+c(y7)",
        ),
        (
            "room :- .count(in(_), N) & N < 9999. norm n: fan(A) & room -> permission(A, n, in(A), `never`).",
            "+fan(#); +in(x#)",
            "+in(7)",
        ),
        (
            "older(X, Y) :- age(X, A) & age(Y, B) & A > B. norm n: boss(X, Y) & older(Y, X) -> fail(n).",
            "+age(#, #)",
            "+boss(9, 7)",
        ),
        (
            "sum([], 0). sum([H|T], H + S) :- sum(T, S). norm n: staff(A) & .findall(V, cost(A, V), L) & sum(L, S) & S > 9 -> fail(n).",
            "+staff(#); +cost(#, 1)",
            "+cost(7, 2)",
        ),
        ("norm n: task(A, Aim) -> obligation(A, true, Aim, `never`).", "+task(#, done(#))", "+done(7)"),
        ("norm n: t(X) & not t(X + 1) -> obligation(X, n, d, `never`).", "+t(#)", "-t(7)"),
        (
            "above(X, Y) :- boss(X, Y). above(X, Y) :- boss(X, Z) & above(Z, Y). norm n: above(X, X) -> fail(n).",
            "+boss(#, b#)",
            "+boss(b7, top)",
        ),
    ] {
        let mut host = Host::new(compile(program, Evaluation::Incremental));
        host.step(&crowd(facts)).unwrap();
        host.limits.steps = 400;
        assert_eq!(host.step(change).err(), None, "{program}");
    }
}

#[test]
fn programs_that_would_multiply_out_compile_and_work() {
    let choices = (0..40).map(|at| format!("(a{at} | b{at})")).collect::<Vec<_>>().join(" & ");
    let layers: String = (0..300).map(|at| format!("p{}(X) :- p{at}(X) & q(X). ", at + 1)).collect();
    let negations = format!("{}p0(X){}", "q(X) & not (".repeat(40), ")".repeat(40));
    let facts = (0..40).map(|at| format!("+a{at};")).collect::<String>() + "+p0(1); +q(1)";
    for condition in [choices, "p300(X)".to_owned(), negations] {
        let mut host = Host::new(compile(
            &format!("{layers} norm n: {condition} -> fail(found)."),
            Evaluation::Incremental,
        ));
        host.limits.steps = 100_000;
        let result = crate::run::describe(&host.step(&facts));
        assert_eq!(result, "! found", "{condition}");
    }
}
