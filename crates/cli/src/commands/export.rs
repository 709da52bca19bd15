use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use guildhall_client::to_json;

use crate::output::{count, say, say_json};
use crate::{Outcome, connection::ServerArgs, files};

/// Write an organisation's whole state to a file, for `import` on any server
#[derive(clap::Args)]
pub(crate) struct Args {
    /// Where to write it; standard output if absent or `-`
    file: Option<PathBuf>,
    /// Describe the organisation as JSON after writing it to a file
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    server: ServerArgs,
}

pub(crate) async fn run(args: Args) -> Outcome {
    let (organisation, description) = args.server.organisation().await?;
    let export = organisation.export().await?;
    let Some(path) = args.file.filter(|path| path.as_os_str() != "-") else {
        let mut out = io::stdout();
        out.write_all(&export).and_then(|()| out.flush())?;
        return Ok(ExitCode::SUCCESS);
    };
    files::replace_privately(&path, &export)?;
    if args.json {
        say_json(&to_json(&description)?)?;
    } else {
        let size = count(export.len(), "byte");
        say(format_args!("exported organisation {} to {} ({size})", description.id, path.display()))?;
    }
    Ok(ExitCode::SUCCESS)
}
