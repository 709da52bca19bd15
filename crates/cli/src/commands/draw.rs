mod diagram;
mod dot;
mod mermaid;
mod svg;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::bail;

use crate::{Outcome, files};
use diagram::Diagram;

/// Draw a specification's groups, roles, goal trees and missions
#[derive(clap::Args)]
pub(crate) struct Args {
    /// A MOISE specification (.xml), or a JaCaMo project (.jcm) with one organisation
    #[arg(value_name = "SPEC")]
    spec: PathBuf,
    /// What to write; by default what the extension of --output says, or else SVG
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Where to write it, instead of standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Draw only this type of scheme
    #[arg(long, value_name = "TYPE")]
    scheme: Option<String>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Svg,
    Dot,
    Mermaid,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let format = match args.format {
        Some(format) => format,
        None => args.output.as_deref().map_or(Ok(Format::Svg), format_of)?,
    };
    let setup = files::read_setup(&args.spec)?;
    let specification = &setup.specification;
    let diagram = match &args.scheme {
        None => Diagram::of(specification),
        Some(id) => match specification.scheme(&id.as_str().into()) {
            Some(scheme) => Diagram::of_scheme(specification, scheme),
            None => bail!("{} has no scheme {id}", args.spec.display()),
        },
    };
    let mut text = String::new();
    match format {
        Format::Svg => svg::write(&mut text, &diagram),
        Format::Dot => dot::write(&mut text, &diagram),
        Format::Mermaid => mermaid::write(&mut text, &diagram),
    }?;
    match &args.output {
        Some(path) => files::replace(path, text.as_bytes())?,
        None => io::stdout().write_all(text.as_bytes())?,
    }
    Ok(ExitCode::SUCCESS)
}

fn format_of(path: &Path) -> anyhow::Result<Format> {
    match path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
        Some("svg") | None => Ok(Format::Svg),
        Some("dot" | "gv") => Ok(Format::Dot),
        Some("mmd" | "mermaid") => Ok(Format::Mermaid),
        Some(_) => bail!("{} does not end in .svg, .dot or .mmd, so choose a --format", path.display()),
    }
}
