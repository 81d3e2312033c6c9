//! Compiles the .proto files without a system protoc.

use std::path::PathBuf;

use protox::prost::Message;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo:rerun-if-changed=melt");
    let descriptors =
        protox::compile(["melt/v1/sweeps.proto", "melt/v1/work.proto"], ["."])?;
    std::fs::write(
        PathBuf::from(std::env::var("OUT_DIR")?).join("descriptors.bin"),
        descriptors.encode_to_vec(),
    )?;
    let messages = descriptors.file.iter().flat_map(|file| &file.message_type);
    let measures = messages.filter(|message| message.name() == "Measures");
    let names = measures.flat_map(|message| &message.field).map(|field| field.name());
    println!("cargo:rustc-env=MEASURES={}", Vec::from_iter(names).join(" "));
    let serde = "#[derive(serde::Serialize, serde::Deserialize)] #[serde(default)]";
    tonic_prost_build::configure()
        .btree_map(".")
        .codec_path("crate::codec::CountingCodec")
        .type_attribute(".melt.v1.Measures", serde)
        .compile_fds(descriptors)?;
    Ok(())
}
