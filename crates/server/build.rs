//! Lists the files of the inspector page, so that each is embedded in the binary.

use std::{env, error::Error, fmt::Write, fs, path::Path};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=page");
    let mut names = Vec::new();
    for entry in fs::read_dir("page")? {
        names.push(entry?.file_name().to_string_lossy().into_owned());
    }
    names.sort();

    let mut table = String::new();
    for name in names.iter().filter(|name| !name.starts_with('.')) {
        let kind = match name.rsplit('.').next() {
            Some("html") => "text/html; charset=utf-8",
            Some("css") => "text/css; charset=utf-8",
            Some("js") => "text/javascript; charset=utf-8",
            Some("svg") => "image/svg+xml",
            _ => continue,
        };
        let path = format!("concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/page/\", {name:?})");
        writeln!(table, "({name:?}, {kind:?}, include_bytes!({path})),")?;
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("page.rs"), format!("&[\n{table}]\n"))?)
}
