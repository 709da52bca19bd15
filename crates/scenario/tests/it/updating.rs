use guildhall_scenario::{InProcess, Verdict, test};

use crate::Folder;

fn verdict(scenario: impl AsRef<[u8]>) -> Verdict {
    let folder = Folder::new();
    test(&folder.write("test.scenario", scenario), &mut InProcess::default()).unwrap()
}

const STALE: &str = "# Heading

load paper.xml
admin create-group g authors
  + stale
ana adopt-role g editor
    # why
    + play(ana,writer,g)

# Left as it is written, because it agrees.
bob adopt-role g editor
\t! role_cardinality | other
bob adopt-role g writer";

const FRESH: &str = "# Heading

load paper.xml
admin create-group g authors
ana adopt-role g editor
    # why
    + play(ana,editor,g)

# Left as it is written, because it agrees.
bob adopt-role g editor
\t! role_cardinality | other
bob adopt-role g writer
  + play(bob,writer,g)
  + well_formed(g)
";

#[test]
fn mismatches_name_their_lines() {
    let mismatches = verdict(STALE).mismatches;
    assert_eq!(mismatches.iter().map(|mismatch| mismatch.line).collect::<Vec<_>>(), [4, 6, 13]);
    assert_eq!(mismatches[1].missing, ["+ play(ana,writer,g)"]);
    assert_eq!(mismatches[1].unexpected, ["+ play(ana,editor,g)"]);
}

#[test]
fn updating_keeps_comments_and_layout_and_then_passes() {
    assert_eq!(String::from_utf8(verdict(STALE).updated).unwrap(), FRESH);
    let again = verdict(FRESH);
    assert_eq!((again.mismatches, again.updated), (vec![], FRESH.into()));
}

#[test]
fn updating_keeps_the_encoding_and_the_line_endings() {
    let saved = |text: &str| -> Vec<u8> {
        format!("\u{feff}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(u16::to_le_bytes).collect()
    };
    assert_eq!(verdict(saved(STALE)).updated, saved(FRESH));
}

#[test]
fn a_file_that_tests_nothing_or_hides_a_step_is_an_error() {
    let folder = Folder::new();
    for (scenario, cause) in [
        ("# only this\n", "has no step"),
        ("  + early\nload paper.xml\n", "follows no step"),
        ("load paper.xml\n  admin create-group g authors\n", "an indented line"),
    ] {
        let error = test(&folder.write("test.scenario", scenario), &mut InProcess::default()).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
