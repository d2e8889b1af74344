//! `-o` changes a file's content and nothing else, whatever name leads to it.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

use crate::{Desk, FIGURE_1};

#[test]
fn a_replaced_file_keeps_its_links_and_permissions() {
    let desk = Desk::new();
    desk.write("target", "old");
    fs::set_permissions(desk.path("target"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("target", desk.path("link")).unwrap();
    desk.ok(&format!("run {FIGURE_1} -o link"));
    assert!(desk.path("link").is_symlink() && desk.read("target").starts_with("pislice run"));
    assert_eq!(fs::metadata(desk.path("target")).unwrap().mode() & 0o777, 0o640);
}

#[test]
fn a_dangling_link_gets_its_target() {
    let desk = Desk::new();
    symlink("docs/next", desk.path("link")).unwrap();
    symlink("target", desk.path("docs/next")).unwrap();
    desk.ok(&format!("run {FIGURE_1} -o link"));
    assert!(desk.path("link").is_symlink() && desk.path("docs/next").is_symlink());
    assert!(desk.read("docs/target").starts_with("pislice run"));

    symlink("circle", desk.path("circle")).unwrap();
    symlink("absent/target", desk.path("nowhere")).unwrap();
    desk.refuses(&format!("run {FIGURE_1} -o circle"), "in a circle");
    desk.refuses(&format!("run {FIGURE_1} -o nowhere"), "cannot write nowhere");
    assert!(desk.path("circle").is_symlink() && desk.path("nowhere").is_symlink());
}

#[test]
fn hard_links_stay_one_file() {
    let desk = Desk::new();
    desk.write("one", "longer than the run\n".repeat(1_000));
    fs::hard_link(desk.path("one"), desk.path("two")).unwrap();
    desk.ok(&format!("run {FIGURE_1} -o one"));
    assert_eq!(desk.read("two"), desk.ok(&format!("run {FIGURE_1} -o -")));
    assert_eq!(fs::metadata(desk.path("one")).unwrap().nlink(), 2);
    assert!(!desk.has_draft());
}

#[test]
fn the_owner_stays() {
    let desk = Desk::new();
    desk.write("theirs", "old");
    // Only root can give a file away. For anyone else it stays their own.
    let _ = chown(desk.path("theirs"), Some(12_345), Some(54_321));
    let owner = || fs::metadata(desk.path("theirs")).map(|file| (file.uid(), file.gid())).unwrap();
    let before = owner();
    desk.ok(&format!("run {FIGURE_1} -o theirs"));
    assert!(owner() == before && desk.read("theirs").starts_with("pislice run"));
}

#[test]
fn an_open_stream_is_added_to() {
    let desk = Desk::new();
    let run = desk.ok(&format!("run {FIGURE_1} -o -"));
    for output in ["/dev/stdout >> log", "/dev/stderr 2>> log", "/dev/fd/3 3>> log", "log >> log"] {
        desk.write("log", "earlier\n");
        assert_eq!(desk.shell(&format!(r#""$0" run {FIGURE_1} -o {output}"#)).status, 0);
        assert_eq!(desk.read("log"), format!("earlier\n{run}"), "{output}");
    }
    assert_eq!(desk.ok(&format!("run {FIGURE_1} -o /dev/stdout")), run);
    let piped = format!(r#"mkfifo pipe; "$0" run {FIGURE_1} -o pipe > report & cat pipe; wait"#);
    assert_eq!(desk.shell(&piped).out, run);
}

#[test]
fn the_input_is_not_written_over_under_another_name() {
    let desk = Desk::new();
    desk.write("m.pi", "a.b");
    fs::hard_link(desk.path("m.pi"), desk.path("hard")).unwrap();
    symlink("m.pi", desk.path("soft")).unwrap();
    for line in [
        "slice - -o m.pi < m.pi",
        "slice /dev/stdin -o m.pi < m.pi",
        "slice m.pi -o /dev/stdout >> m.pi",
        "run - -o hard < m.pi",
        "find soft -o hard",
    ] {
        let ran = desk.shell(&format!(r#""$0" {line}"#));
        assert!(ran.status == 2 && ran.err.contains("it is the input"), "{line}: {ran:?}");
        assert_eq!(desk.read("m.pi"), "a.b");
    }
}

#[test]
fn a_write_that_fails_half_way_leaves_the_old_file() {
    let desk = Desk::new();
    desk.write("old", "precious").write("linked", "precious");
    fs::hard_link(desk.path("linked"), desk.path("other")).unwrap();
    for file in ["old", "linked"] {
        let ran = desk.shell(&format!(r#"ulimit -f 1; "$0" run docs/models/reply.pi -o {file}"#));
        assert!(ran.status == 2 && ran.err.contains(&format!("cannot write {file}")), "{ran:?}");
        assert!(desk.read(file) == "precious" && !desk.has_draft());
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_keeps_its_access_list_and_attributes_and_gains_none() {
    const LIST: &str = "system.posix_acl_access";
    // After its version, a list has a tag, permissions and an id for the owner, the user 12345, the
    // group, the mask and the others.
    let entries = [(1u16, 6u16, !0u32), (2, 6, 12_345), (4, 0, !0), (16, 6, !0), (32, 0, !0)];
    let mut list = 2u32.to_le_bytes().to_vec();
    for (tag, permissions, id) in entries {
        list.extend(
            [&tag.to_le_bytes()[..], &permissions.to_le_bytes(), &id.to_le_bytes()].concat(),
        );
    }
    let desk = Desk::new();
    desk.write("m.pi", "a").write("shared", "old").write("docs/plain", "old");
    xattr::set(desk.path("shared"), LIST, &list).unwrap();
    xattr::set(desk.path("shared"), "user.note", b"mine").unwrap();
    xattr::set(desk.path("docs"), "system.posix_acl_default", &list).unwrap();
    for file in ["shared", "docs/plain"] {
        desk.ok(&format!("run m.pi -o {file}"));
        desk.ok(&format!("slice {file}"));
    }
    assert_eq!(xattr::get(desk.path("shared"), LIST).unwrap(), Some(list));
    assert_eq!(xattr::get(desk.path("shared"), "user.note").unwrap().unwrap(), b"mine");
    assert_eq!(xattr::get(desk.path("docs/plain"), LIST).unwrap(), None);
}
