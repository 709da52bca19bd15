//! Scripts written against a release keep working: every command and argument in `released.txt` is still there.

use std::collections::BTreeSet;

use clap::{Arg, Command, CommandFactory};

const RELEASED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/src/released.txt");

/// One line for each way in which an argument can be given.
fn forms(argument: &Arg) -> Vec<String> {
    let name = match (argument.get_long(), argument.get_index()) {
        (Some(long), _) => format!("--{long}"),
        (_, index) => format!("#{}", index.unwrap_or_default()),
    };
    let takes_value = argument.get_action().takes_values();
    let mut forms = vec![if takes_value { "VALUE" } else { "switch" }.to_owned()];
    forms.extend(matches!(argument.get_action(), clap::ArgAction::Append).then(|| "repeats".to_owned()));
    forms.extend(argument.get_short().map(|short| format!("-{short}")));
    forms.extend(argument.get_env().map(|variable| format!("${}", variable.display())));
    forms.extend(
        argument
            .get_possible_values()
            .iter()
            .filter(|_| takes_value)
            .map(|value| format!("={}", value.get_name())),
    );
    forms.into_iter().map(|form| format!("{name} {form}")).collect()
}

fn promises(command: &Command, path: &str, lines: &mut BTreeSet<String>) {
    let arguments =
        || command.get_arguments().filter(|argument| !argument.is_hide_set() && argument.get_id() != "help");
    // A command may not come to need more than it did.
    lines.insert(format!(
        "{path} needs {}",
        arguments().filter(|argument| argument.is_required_set()).count()
    ));
    lines.extend(arguments().flat_map(forms).map(|form| format!("{path} {form}")));
    for inner in command.get_subcommands().filter(|inner| inner.get_name() != "help") {
        promises(inner, &format!("{path} {}", inner.get_name()), lines);
    }
}

fn released_and_current() -> [BTreeSet<String>; 2] {
    let (mut command, mut current) = (crate::Cli::command(), BTreeSet::new());
    command.build();
    promises(&command, "guildhall", &mut current);
    [std::fs::read_to_string(RELEASED).unwrap_or_default().lines().map(String::from).collect(), current]
}

#[test]
fn nothing_released_has_changed_or_gone() {
    let [released, current] = released_and_current();
    let broken: Vec<_> = released.difference(&current).collect();
    assert!(broken.is_empty(), "this would break existing scripts: {broken:#?}");
    let new: Vec<_> = current.difference(&released).collect();
    assert!(new.is_empty(), "record these with `tests/run -- --ignored record_interface`: {new:#?}");
}

#[test]
#[ignore = "writes the stored list"]
fn record_interface() {
    let [released, current] = released_and_current();
    assert!(released.is_subset(&current), "only additions can be recorded");
    std::fs::write(RELEASED, current.into_iter().map(|line| line + "\n").collect::<String>()).unwrap();
}
