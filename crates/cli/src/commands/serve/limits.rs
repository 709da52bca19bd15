//! A `--max-NAME` flag for each of the server's limits.

use clap::{Arg, ArgMatches, Command, Error, value_parser};
use guildhall_server::Limits;

pub(super) struct LimitArgs(pub(super) Limits);

fn flag(name: &str) -> String {
    format!("max-{name}")
}

impl clap::Args for LimitArgs {
    fn augment_args(command: Command) -> Command {
        let defaults = Limits::default();
        command.args(Limits::ALL.iter().map(|limit| {
            Arg::new(flag(limit.name))
                .long(flag(limit.name))
                .env(format!("GUILDHALL_{}", flag(limit.name).replace('-', "_").to_uppercase()))
                .value_name("N")
                .value_parser(value_parser!(u64).range(1..))
                .default_value((limit.get)(&defaults).to_string())
                .help(limit.help)
                .help_heading("Limits")
                .hide_short_help(true)
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for LimitArgs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, Error> {
        let mut limits = Self(Limits::default());
        limits.update_from_arg_matches(matches)?;
        Ok(limits)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), Error> {
        for limit in Limits::ALL {
            if let Some(&value) = matches.get_one(&flag(limit.name)) {
                (limit.set)(&mut self.0, value);
            }
        }
        Ok(())
    }
}
