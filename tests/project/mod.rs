//! The project's own rules: its layout, and its checks.

mod circles;
mod imports;

use std::fs;
use std::process::Command;

use crate::harness::{repository, stderr};

#[test]
fn ci_names_each_check_that_it_skips() {
    let folder = tempfile::tempdir().unwrap();
    let (script, tools) = (folder.path().join("checkout/.ci/run"), folder.path().join("tools"));
    fs::create_dir_all(script.parent().unwrap()).unwrap();
    fs::copy(repository(".ci/run"), &script).unwrap();
    // A `make` that does nothing, in a checkout with no reference material beside it.
    fs::create_dir(&tools).unwrap();
    std::os::unix::fs::symlink("/bin/echo", tools.join("make")).unwrap();
    let path = format!("{}:{}", tools.display(), std::env::var("PATH").unwrap());
    let mut run = Command::new("bash");
    let output =
        run.arg(script).env("PATH", path).env_remove("CODE15_CAP_SCHEMA").output().unwrap();
    assert!(output.status.success(), "{}", stderr(&output));
    for check in ["CAP schema", "procedure cases", "false-clear gate"] {
        assert!(stderr(&output).contains(&format!("SKIPPED the {check}")), "{}", stderr(&output));
    }
}
