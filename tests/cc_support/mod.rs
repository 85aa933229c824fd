//! Compiles C programs against the library that cargo built for this test.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

/// A path from the root of the project.
pub fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A path for a file that this test binary makes.
pub fn scratch(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(env!("CARGO_CRATE_NAME"));
    std::fs::create_dir_all(&folder).unwrap();
    folder.join(name)
}

/// Builds a strict C99 program, linked to the shared library.
pub fn compile(name: &str, sources: &[String]) -> PathBuf {
    // `cargo test` leaves the shared library beside the test binary and copies it nowhere else.
    let test_binary = std::env::current_exe().unwrap();
    let library = test_binary.parent().unwrap().display();
    let program = scratch(name);
    let mut command = cc::Build::new()
        .target(env!("DICG_TARGET"))
        .host(env!("DICG_TARGET"))
        .opt_level(1)
        .cargo_metadata(false)
        .std("c99")
        .include(source("include"))
        .get_compiler()
        .to_command();
    command
        .args(["-Wall", "-Wextra", "-pedantic", "-Werror", "-o"])
        .arg(&program)
        .args(sources.iter().map(|path| source(path)))
        .args([
            &format!("-L{library}"),
            &format!("-Wl,-rpath,{library}"),
            "-ldicg",
            "-lm",
            "-pthread",
        ]);
    succeeded(command.output().expect("a C compiler should be installed"));
    program
}

/// A command for a compiled program.
pub fn command(program: &Path) -> Command {
    let mut command = Command::new(program);
    // Cargo's search path outranks the rpath, and may lead to the library of an older build.
    command.env_remove("LD_LIBRARY_PATH").env_remove("DYLD_FALLBACK_LIBRARY_PATH");
    command
}

/// The standard output of a program that must succeed without a word on standard error.
#[track_caller]
pub fn succeeded(output: Output) -> String {
    let [out, err] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert!(output.status.success() && err.is_empty(), "{}\n{out}\n{err}", output.status);
    out.into_owned()
}
