//! The manual says what the code does.

// The options and results are listed through the C interface.
#![allow(unsafe_code)]

// Links the library, of which nothing else is named here.
use dicg as _;
use std::ffi::{CStr, c_char};

unsafe extern "C" {
    safe fn dicg_option_count() -> usize;
    safe fn dicg_result_count() -> usize;
    fn dicg_option_info(
        index: usize,
        name: *mut *const c_char,
        default: *mut *const c_char,
        help: *mut *const c_char,
    ) -> i32;
    fn dicg_result_info(index: usize, name: *mut *const c_char, help: *mut *const c_char) -> i32;
}

/// The rows of the first table under a heading of docs/options.md.
fn table(heading: &str) -> Vec<Vec<String>> {
    let page = include_str!("../docs/options.md");
    let lines =
        page.lines().skip_while(|line| *line != heading).skip_while(|line| !line.starts_with('|'));
    let cells = |line: &str| {
        line.trim_matches('|').split('|').map(|cell| cell.trim().replace('`', "")).collect()
    };
    lines.take_while(|line| line.starts_with('|')).skip(2).map(cells).collect()
}

fn listed<const N: usize>(
    count: usize,
    info: impl Fn(usize, &mut [*const c_char; N]) -> i32,
) -> Vec<Vec<String>> {
    let row = |index| {
        let mut texts = [std::ptr::null(); N];
        assert_eq!(info(index, &mut texts), 0);
        texts.map(|text| unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned()).to_vec()
    };
    (0..count).map(row).collect()
}

#[test]
fn the_tables_of_options_and_results_are_the_librarys() {
    let options = listed(dicg_option_count(), |index, [name, default, help]| unsafe {
        dicg_option_info(index, name, default, help)
    });
    assert_eq!(table("## Options"), options);
    let results = listed(dicg_result_count(), |index, [name, help]| unsafe {
        dicg_result_info(index, name, help)
    });
    assert_eq!(table("## Results"), results);
}

#[test]
fn the_table_of_statuses_is_the_headers() {
    let constants = include_str!("../include/dicg.h")
        .lines()
        .filter_map(|line| line.strip_prefix("#define ")?.split_once(' '));
    let other = ["STEP", "ASK", "ORACLE", "FACE", "ORDER", "BLOCKS"]
        .map(|family| format!("DICG_{family}_"));
    let statuses: Vec<_> = constants
        .filter(|(name, _)| !other.iter().any(|family| name.starts_with(family)))
        .collect();
    let rows = table("## Statuses");
    assert_eq!(rows.iter().map(|row| (&row[0][..], &row[1][..])).collect::<Vec<_>>(), statuses);
}

/// tests/examples.rs compiles and runs that file.
#[test]
fn the_program_in_the_readme_is_the_first_example() {
    assert!(include_str!("../README.md").contains(include_str!("../examples-c/first.c")));
}
