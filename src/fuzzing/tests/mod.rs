mod findings;
mod seeds;

use std::path::Path;

/// With `FUZZ_CORPUS=fuzz/corpus`, this also writes the seeds for the fuzzer to start from.
#[test]
fn each_target_accepts_its_seeds() {
    let corpus = std::env::var_os("FUZZ_CORPUS");
    let mut refusals = Vec::new();
    for (target, harness, seeds) in seeds::targets() {
        assert!(!seeds.is_empty(), "{target} has no seeds");
        for (index, seed) in seeds.iter().enumerate() {
            if let Some(folder) = corpus.as_ref().map(|corpus| Path::new(corpus).join(target)) {
                std::fs::create_dir_all(&folder).unwrap();
                std::fs::write(folder.join(format!("seed-{index}")), seed).unwrap();
            }
            match std::panic::catch_unwind(|| harness(seed)) {
                Ok(Ok(())) => {}
                Ok(Err(error)) => refusals.push(format!("{target} refuses seed {index}: {error}")),
                Err(_) => refusals.push(format!("{target} panics on seed {index}")),
            }
        }
    }
    assert!(refusals.is_empty(), "{refusals:#?}");
}
