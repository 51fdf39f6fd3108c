#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| drop(purlin::fuzzing::repository(bytes)));
libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    purlin_fuzz::mutate(data, size, max_size, seed)
});
