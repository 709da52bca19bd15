//! The life of norm instances, and the rules that change them.

use crate::run::play;

const SHOP: &str =
    "Effects: {} set(A,X) {is(X)} {} unset(A,X) {-is(X)} {} join(A,B) {joined(B)} {} pay(A,B,N) {paid(B,N)}";
const FEE: &str = "fee: (joined(B), O(paid(B,10)), is(start))";

#[test]
fn an_obligation_ends_when_it_is_met_or_overdue_and_fires_once_for_each_rise_of_its_condition() {
    play(
        &format!("{SHOP} Norms: due: <is(open), O(is(done)), is(late)>"),
        &[
            ("set(ana,open)", "+is(open) +obligation(due,is(done),is(late))"),
            ("unset(ana,open)", "-is(open)"),
            ("set(ana,done)", "-obligation(due,is(done),is(late)) +fulfilled(due,is(done)) +is(done)"),
            ("unset(ana,done)", "-is(done)"),
            ("set(ana,open)", "+is(open) +obligation(due,is(done),is(late))"),
            ("set(ana,late)", "-obligation(due,is(done),is(late)) +is(late) +violated(due,is(done))"),
            ("unset(ana,late)", "-is(late)"),
        ],
    );
}

#[test]
fn a_prohibition_lasts_until_its_deadline_and_violations_reach_sanctions_and_regimentation() {
    play(
        &format!(
            "{SHOP} Norms: cap: (joined(B), F(paid(B) > 5), is(end))
             Counts-as rules: violated(cap, paid(cy) > _) => viol_bottom
             Sanction rules: violated(cap, paid(B) > N) => fined(B,N)"
        ),
        &[
            ("join(ana,bo)", "+joined(bo) +prohibition(cap,paid(bo)>5,is(end))"),
            ("pay(ana,bo,5)", "+paid(bo,5)"),
            ("pay(ana,bo,6)", "+fined(bo,5) +paid(bo,6) +violated(cap,paid(bo)>5)"),
            ("join(ana,cy)", "+joined(cy) +prohibition(cap,paid(cy)>5,is(end))"),
            ("pay(ana,cy,6)", "! viol_bottom"),
            (
                "set(ana,end)",
                "-prohibition(cap,paid(bo)>5,is(end)) -prohibition(cap,paid(cy)>5,is(end)) +is(end)",
            ),
            ("pay(ana,cy,6)", "+paid(cy,6)"),
        ],
    );
}

#[test]
fn an_aim_that_comes_with_its_deadline_is_in_time() {
    play(
        "Facts: on Effects: {} both {x, y} Norms: o: (on, O(x), y) f: (on, F(x), y)",
        &[("both", "-obligation(o,x,y) -prohibition(f,x,y) +fulfilled(o,x) +x +y")],
    );
}

#[test]
fn an_aim_can_count() {
    play(
        &format!("{SHOP} Norms: two: (is(open), O(count(joined(_)) >= 2), is(late))"),
        &[
            ("set(ana,open)", "+is(open) +obligation(two,count(joined(_))>=2,is(late))"),
            ("join(ana,a)", "+joined(a)"),
            (
                "join(ana,b)",
                "-obligation(two,count(joined(_))>=2,is(late)) +fulfilled(two,count(joined(_))>=2) +joined(b)",
            ),
        ],
    );
}

#[test]
fn a_preserving_change_binds_only_newcomers_and_a_later_one_is_not_undone() {
    play(
        &format!(
            "{SHOP} Norms: {FEE}
             SC-rules: is(dear) => [{FEE}][fee2: (joined(B), O(paid(B,20)), is(start))]
                       is(free) => [fee2][]"
        ),
        &[
            ("join(ana,bo)", "+joined(bo) +obligation(fee,paid(bo,10),is(start))"),
            ("set(ana,dear)", "-in_force(fee) +in_force(fee2) +is(dear)"),
            ("join(ana,cy)", "+joined(cy) +obligation(fee2,paid(cy,20),is(start))"),
            ("set(ana,free)", "-in_force(fee2) +is(free)"),
            ("join(ana,di)", "+joined(di)"),
        ],
    );
}

#[test]
fn a_revising_change_carries_instances_over_and_spares_those_that_ended() {
    play(
        &format!(
            "{SHOP} Norms: {FEE}
             SC-rules: is(more) ⇒* [fee: (joined(X), O(paid(X,10)), is(start))][later: ⟨joined(X), O(paid(X,10)), is(end)⟩]
                       is(free) =>* [later][nil]"
        ),
        &[
            ("join(ana,bo)", "+joined(bo) +obligation(fee,paid(bo,10),is(start))"),
            ("pay(ana,cy,10)", "+paid(cy,10)"),
            ("join(ana,cy)", "+fulfilled(fee,paid(cy,10)) +joined(cy)"),
            (
                "set(ana,more)",
                "-in_force(fee) -obligation(fee,paid(bo,10),is(start)) +in_force(later) +is(more) \
                 +obligation(later,paid(bo,10),is(end))",
            ),
            ("set(ana,free)", "-in_force(later) -obligation(later,paid(bo,10),is(end)) +is(free)"),
        ],
    );
}

#[test]
fn a_revising_rule_pairs_variables_by_the_names_that_it_gives_them() {
    play(
        &format!(
            "{SHOP} Norms: n: (paid(A,B), O(is((A,B))), is(end))
             SC-rules: is(go) =>* [n: (paid(B,A), O(is((B,A))), is(end))][m: (paid(B,A), O(joined(A)), is(end))]"
        ),
        &[
            ("pay(ana,x,y)", "+obligation(n,is((x,y)),is(end)) +paid(x,y)"),
            (
                "set(ana,go)",
                "-in_force(n) -obligation(n,is((x,y)),is(end)) +in_force(m) +is(go) +obligation(m,joined(y),is(end))",
            ),
        ],
    );
}

#[test]
fn a_new_norm_binds_everyone_that_it_fits() {
    play(
        &format!("{SHOP} SC-rules: is(law) => [][{FEE}]"),
        &[
            ("join(ana,bo)", "+joined(bo)"),
            ("set(ana,law)", "+in_force(fee) +is(law) +obligation(fee,paid(bo,10),is(start))"),
        ],
    );
}

#[test]
fn changes_come_before_judgement_and_earlier_rules_before_later() {
    play(
        &format!(
            "{SHOP} Norms: {FEE}
             IC-rules: is(start) and (fee, O(X), is(start)) => [(fee, O(X), is(start))][(fee, O(X), is(first))]
                       is(start) and (fee, O(X), is(start)) => [(fee, O(X), is(start))][(fee, O(X), is(second))]
             SC-rules: is(start) and (fee, O(_), is(start)) =>* [fee][nil]"
        ),
        &[
            ("join(ana,bo)", "+joined(bo) +obligation(fee,paid(bo,10),is(start))"),
            ("set(ana,start)", "-obligation(fee,paid(bo,10),is(start)) +is(start) +obligation(fee,paid(bo,10),is(first))"),
            ("pay(ana,bo,10)", "-obligation(fee,paid(bo,10),is(first)) +fulfilled(fee,paid(bo,10)) +paid(bo,10)"),
        ],
    );
}

#[test]
fn a_repealed_norm_can_be_enacted_again() {
    for repeal in ["=> [fee][]", "=>* [fee][nil]"] {
        play(
            &format!(
                "{SHOP} Norms: {FEE} SC-rules: is(lift) {repeal} is(waive) {repeal} is(back) => [][{FEE}]"
            ),
            &[
                ("set(ana,lift)", "-in_force(fee) +is(lift)"),
                // This rule finds nothing to retract, and does not lie in wait.
                ("set(ana,waive)", "+is(waive)"),
                ("set(ana,back)", "+in_force(fee) +is(back)"),
                ("unset(ana,lift)", "-is(lift)"),
                ("set(ana,lift)", "-in_force(fee) +is(lift)"),
            ],
        );
    }
}

#[test]
fn a_rule_can_retract_what_a_later_rule_asserts_in_the_same_step() {
    play(
        &format!(
            "{SHOP} Norms: a: (p, O(x), y) SC-rules: is(go) => [b][c: (p, O(x), y)] is(go) => [a][b: (p, O(x), y)]"
        ),
        &[("set(ana,go)", "-in_force(a) +in_force(c) +is(go)")],
    );
}

#[test]
fn a_retracted_instance_can_be_asserted_again_unless_the_condition_looks_for_it() {
    for (condition, outcome) in
        [("is(lift)", "+is(back) +obligation(n,x,y)"), ("is(lift) and (n, O(x), y)", "+is(back)")]
    {
        play(
            &format!(
                "{SHOP} Facts: on Norms: n: (on, O(x), y)
                 IC-rules: {condition} => [(n, O(x), y)][] is(back) => [][(n, O(x), y)]"
            ),
            &[("set(ana,lift)", "-obligation(n,x,y) +is(lift)"), ("set(ana,back)", outcome)],
        );
    }
}

#[test]
fn a_fine_can_be_paid_if_its_rule_notes_that_it_was_imposed() {
    play(
        "Facts: guest(ana)
         Effects: {} smoke(A) {smoking(A)} {fine(A)} pay(A) {-fine(A)}
         Norms: ban: (guest(A), F(smoking(A)), closed)
         Sanction rules: violated(ban, smoking(A)) and not fined(A) => fine(A), fined(A)",
        &[
            ("smoke(ana)", "+fine(ana) +fined(ana) +smoking(ana) +violated(ban,smoking(ana))"),
            ("pay(ana)", "-fine(ana)"),
            ("pay(ana)", "! precondition(pay(ana))"),
        ],
    );
}
