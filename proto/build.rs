//! Compiles the `.proto` files with protox, so that building needs no `protoc`.

use std::{env, error::Error, fmt::Write, fs, path::PathBuf};

use prost::Message;

const FOLDER: &str = "guildhall/v1";

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={FOLDER}");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let mut files =
        fs::read_dir(FOLDER)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>()?;
    files.retain(|file| file.extension().is_some_and(|extension| extension == "proto"));
    files.sort();

    let mut compiler = protox::Compiler::new(["."])?;
    compiler.include_imports(true).include_source_info(true).open_files(files)?;
    let descriptors = compiler.file_descriptor_set();
    fs::write(out.join("descriptors.bin"), descriptors.encode_to_vec())?;
    let mut config = tonic_prost_build::Config::new();
    config.enable_type_names();
    tonic_prost_build::configure().compile_fds_with_config(descriptors, config)?;

    // An operation is any RPC that answers with a transaction, so a new one needs no Rust in this crate.
    let (mut rpcs, mut operations) = (String::new(), String::new());
    for service in compiler.descriptor_pool().services() {
        for method in service.methods() {
            let (name, input, output) = (method.name(), method.input(), method.output());
            let path = format!("/{}/{name}", service.full_name());
            writeln!(rpcs, "{path:?} {} {};", input.name(), output.name())?;
            if !method.is_server_streaming() && output.get_field_by_name("transaction").is_some() {
                writeln!(operations, "{name} {};", input.name())?;
            }
        }
    }
    fs::write(out.join("rpcs.rs"), format!("rpcs! {{\n{rpcs}}}\n"))?;
    fs::write(out.join("operations.rs"), format!("operations! {{\n{operations}}}\n"))?;
    Ok(())
}
