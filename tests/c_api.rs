//! Runs the C programs of `tests/c`, which treat the library as a careless caller would.
#![cfg(unix)]

mod cc_support;

use cc_support::{command, compile, source, succeeded};

fn sources(program: &str) -> Vec<String> {
    let files = std::fs::read_dir(source("tests/c").join(program)).unwrap();
    let paths = files.map(|file| file.unwrap().path().display().to_string());
    paths.filter(|path| path.ends_with(".c")).collect()
}

fn run(program: &str, arguments: &[&str]) -> String {
    succeeded(command(&compile(program, &sources(program))).args(arguments).output().unwrap())
}

#[test]
fn bad_input_is_refused_and_nothing_is_printed() {
    assert_eq!(run("api", &[]), "");
}

#[test]
fn the_c_tests_call_every_function_of_the_header() {
    let read = |path| std::fs::read_to_string(path).unwrap();
    let tests: String = sources("api").into_iter().map(read).collect();
    let words = include_str!("../include/dicg.h").split([' ', '*', '\n']);
    let functions: Vec<&str> = words
        .filter_map(|word| Some(&word[..=word.find('(')?]))
        .filter(|name| name.starts_with("dicg_") && !name.contains(')'))
        .collect();
    assert!(functions.contains(&"dicg_solver_solve("));
    let untested: Vec<_> = functions.into_iter().filter(|name| !tests.contains(name)).collect();
    assert!(untested.is_empty(), "add these to tests/c/api/arguments.c: {untested:?}");
}

#[test]
fn random_sequences_of_calls_agree_with_the_model() {
    let report = run("model", &["0", "1500"]);
    // Sequences that all failed early would agree with any model.
    for (label, least) in [("converged and confirmed: ", 500), ("nested: ", 5), ("answers: ", 500)]
    {
        let count = report.lines().find_map(|line| line.strip_prefix(label)).unwrap();
        assert!(count.parse::<u32>().unwrap() >= least, "{report}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_cap_on_memory_gives_a_status_and_never_an_abort() {
    assert!(run("memory", &["20000", "2.5"]).contains("\nfaults: 0\n"));
}

#[test]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
fn the_hosts_floating_point_state_heap_and_stack_are_respected() {
    assert!(run("host", &[]).starts_with("stack: "));
}
