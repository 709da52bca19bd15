//! The paper's rules, typed as it prints them, and the library's versions.

use crate::support::{facts, round, scene, settled};

const PAY: &str = "inform(ana,payer,bob,payee,pay(50))";
const PER: &str = "per(S, W, inform(_, _, _, _, _, _)).";
const PRH: &str = "prh(S, W, inform(ana, _, _, _, _, _)).";
const OBL: &str = "obl(S, W, inform(ana, payer, bob, payee, pay(P), T)), P >= 50.";
const ACCEPTED: [&str; 1] = ["utt(s,w0,inform(ana,payer,bob,payee,pay(50),1))"];

fn after(text: &str, illocution: &str, prefix: &str) -> Vec<String> {
    let mut scene = scene(text);
    round(&mut scene, 0, &[illocution]);
    facts(&scene, prefix)
}

#[test]
fn rule_1_consumes_an_event() {
    let text = "credit(bob, 10). (do(A, pay(P, B), T) & credit(B, X))
                ~> (del(do(A, pay(P, B), T)), del(credit(B, X)), add(credit(B, X + P))).";
    assert_eq!(after(text, "do(ana,pay(5,bob))", ""), ["credit(bob,15)"]);
}

#[test]
fn rule_2_extends_a_deadline() {
    let text = "obl(pay, T2). T2 < 20. do(ana, ext(obl(pay, T2), 50), 3).
                do(A, ext(obl(X, T2), D), T) & (T < D) & constr(T2 < D2)
                ~> del(do(A, ext(obl(X, T2), D), T)), del(T2 < D2), add(T2 < D).";
    assert_eq!(settled(text, ""), ["constr(T2<50)", "obl(pay,T2)"]);
}

#[test]
fn rule_3_reads_the_time() {
    let text = "min(3). do(C, pay(P, B), T) & min(D) & time(T) & (P > D) ~> add(done(C, pay(P, B), T)).";
    assert_eq!(after(text, "do(ana,pay(5,bob))", "do"), ["done(ana,pay(5,bob),1)"]);
}

#[test]
fn rules_4_and_6_accept_what_is_permitted() {
    assert!(after("include rule4.", PAY, "").is_empty());
    assert_eq!(after(&format!("include 4. {PER} {PRH}"), PAY, "utt"), ACCEPTED);
    assert_eq!(after(&format!("include 6. {PER}"), PAY, "utt"), ACCEPTED);
    assert!(after(&format!("include 6. {PER} {PRH}"), PAY, "utt").is_empty());
}

#[test]
fn rule_5_fines_a_tenth_and_spares_other_attempts() {
    let printed = "att(S, W, P(A₁, R₁, A₂, R₂, M, T)) & prh(S, W, P(A₁, R₁, A₂, R₂, M, T)) & oav(A₁, credit, C) & C2 = C × 0.9
                   ⇝ del(att(S, W, I)), del(oav(A₁, credit, C)), add(oav(A₁, credit, C2)).";
    for rule in ["include fine_prohibited.", printed] {
        let mut scene = scene(&format!("{rule} include rule4. {PER} {PRH} oav(ana, credit, 70)."));
        round(&mut scene, 0, &[PAY, "inform(bob,x,ana,y,hello)"]);
        assert_eq!(facts(&scene, "oav"), ["oav(ana,credit,63)"]);
        assert_eq!(facts(&scene, "utt"), ["utt(s,w0,inform(bob,x,ana,y,hello,1))"]);
    }
}

#[test]
fn rule_7_accepts_news_of_a_third_party() {
    assert_eq!(after("include rule7.", "inform(ana,r,bob,r,info(cy,x))", "utt").len(), 1);
    assert!(after("include rule7.", "inform(ana,r,bob,r,info(bob,x))", "utt").is_empty());
}

#[test]
fn rule_8_needs_the_constraints_met() {
    let text = format!("include rule8. {PER} {OBL}");
    assert!(after(&text, PAY, "obl").is_empty());
    assert_eq!(after(&text, "inform(ana,payer,bob,payee,pay(49.99))", "obl").len(), 1);
}

#[test]
fn rule_9_fines_once_at_the_deadline_of_figure_3() {
    let mut scene = scene(
        "include rule9. credit(ag3, 3000). credit(ei, 0).
         { obl(payment, w4, inform(ag3, payer, ag4, payee, pay(Price), T1)), 1200 ≤ Price, 20 > T1 }.",
    );
    for (now, left) in [(19, 3000), (20, 2980), (500, 2980)] {
        round(&mut scene, now, &[]);
        assert_eq!(
            facts(&scene, "credit"),
            [format!("credit(ag3,{left})"), format!("credit(ei,{})", 3000 - left)]
        );
    }
}

#[test]
fn rules_10_and_11_meet_a_conflict() {
    assert_eq!(after(&format!("include rule10. {OBL} {PRH}"), PAY, "utt"), ACCEPTED);
    assert_eq!(after(&format!("include rule11. {OBL} {PRH}"), PAY, "exc").len(), 1);
    assert!(after(&format!("include rule10, rule11. {OBL}"), PAY, "exc").is_empty());
}

#[test]
fn the_standard_rules_move_the_protocol_and_discharge_the_payment() {
    let mut scene = scene(&format!(
        "include standard. {PER} {OBL} ctr(s, w0, 0). edge(s, w0, inform(_, _, _, _, pay(_), _), w1)."
    ));
    round(&mut scene, 0, &[PAY]);
    assert_eq!([facts(&scene, "ctr"), facts(&scene, "o")], [["ctr(s,w1,1)"], ["old_ctr(s,w0,0)"]]);
    assert_eq!(facts(&scene, "utt"), ACCEPTED);
}

#[test]
fn rules_13_and_14_search_the_history() {
    let names = "where α0 = utt(dutch, w4, inform(A1, buyer, Au, auct, bid(It, P), T0)),
                       α1 = utt(dutch, w3, inform(Au, auct, all, buyer, offer(It, P), T1)),
                       α2 = utt(dutch, w3, inform(Au, auct, all, buyer, offer(It, P), T2)),";
    let text = format!(
        "include rule4. {PER} oav(ana, credit, 100).
         X = {{α0 | α1 & not(α2 & (T2 > T1)) & (T0 > T1)}} & size(X) > 1 ⇝ add(α4), add((P2 > P * 1.2))
         {names} α4 = obl(dutch, w3, inform(Au, auct, all, buyer, offer(It, P2), T3)).
         X = {{α0 | α1 & not(α2 & (T2 > T1)) & (T0 > T1)}} & (size(X) = 1) & oav(A1, credit, C) & (C ≥ P) ⇝ add(α3)
         {names} α3 = obl(dutch, w5, inform(Au, auct, all, buyer, sold(It, P, A1), T4))."
    );
    let bids = [
        "att(dutch,w4,inform(ana,buyer,o,auct,bid(cod,85)))",
        "att(dutch,w4,inform(bob,buyer,o,auct,bid(cod,85)))",
    ];
    let outcome = |bids: &[&str]| {
        let mut scene = scene(&text);
        round(&mut scene, 0, &["att(dutch,w3,inform(o,auct,all,buyer,offer(cod,85)))"]);
        round(&mut scene, 0, bids);
        [facts(&scene, "obl"), facts(&scene, "constr")].concat()
    };
    assert_eq!(
        outcome(&bids),
        ["obl(dutch,w3,inform(o,auct,all,buyer,offer(cod,P2_1),T3_1))", "constr(P2_1>102)"]
    );
    assert_eq!(outcome(&bids[..1]), ["obl(dutch,w5,inform(o,auct,all,buyer,sold(cod,85,ana),T4_1))"]);
}
