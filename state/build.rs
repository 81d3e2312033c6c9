//! Compiles the small library that lets `initdb` run for a user without a passwd entry.

use std::path::PathBuf;

const SOURCE: &str = "src/postgres/passwd.c";

fn main() {
    println!("cargo::rerun-if-changed={SOURCE}");
    let out = PathBuf::from(std::env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    let mut compile = cc::Build::new().cargo_warnings(false).get_compiler().to_command();
    compile.args(["-shared", "-fPIC", SOURCE, "-o"]).arg(out.join("passwd.so"));
    let status = compile.status().expect("the build needs a C compiler");
    assert!(status.success(), "cannot compile {SOURCE}");
}
