#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| drop(purlin::fuzzing::pack_file(bytes)));
