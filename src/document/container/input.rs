//! The bytes of a container's ZIP file, on disk or in memory.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use crate::model::syntax::archive;
use crate::support::error::Result;
use crate::support::limits;

/// A reader whose clones share the bytes, and each have a position of their own.
#[derive(Clone)]
pub struct Input {
    bytes: Bytes,
    length: u64,
    position: u64,
    /// The size that the limit on expansion refers to. For gzipped input it is that of the gzip.
    pub packed_size: usize,
}

#[derive(Clone)]
enum Bytes {
    File(Arc<Mutex<File>>),
    Memory(Arc<Vec<u8>>),
}

impl Input {
    /// Opens a file in place. Returns `None` unless it is a regular file that starts as ZIP does.
    pub fn of_zip_file(path: &Path) -> Result<Option<Self>> {
        if !path.is_file() {
            return Ok(None);
        }
        let file = File::open(path)?;
        let mut start = Vec::new();
        (&file).take(4).read_to_end(&mut start)?;
        if !archive::is_zip(&start) {
            return Ok(None);
        }
        let length = file.metadata()?.len();
        let packed_size = usize::try_from(length).unwrap_or(usize::MAX);
        let bytes = Bytes::File(Arc::new(Mutex::new(file)));
        Ok(Some(Self { bytes, length, position: 0, packed_size }))
    }

    /// Opens a file in place if it can. A pipe or a gzipped file is read into memory.
    pub fn of_path(path: &Path) -> Result<Self> {
        match Self::of_zip_file(path)? {
            Some(input) => Ok(input),
            None => Self::of_slice(&limits::read_file(path)?),
        }
    }

    /// Copies the bytes of a ZIP file, which may be gzipped.
    pub fn of_slice(bytes: &[u8]) -> Result<Self> {
        let zip = archive::without_gzip(bytes)?.into_owned();
        Ok(Self::of_vec(zip, bytes.len()))
    }

    pub fn of_vec(zip: Vec<u8>, packed_size: usize) -> Self {
        let length = zip.len() as u64;
        Self { bytes: Bytes::Memory(Arc::new(zip)), length, position: 0, packed_size }
    }
}

impl Read for Input {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = match &self.bytes {
            Bytes::File(file) => {
                let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
                file.seek(SeekFrom::Start(self.position))?;
                file.read(buffer)?
            }
            Bytes::Memory(bytes) => {
                let mut rest = &bytes[self.position.min(self.length) as usize..];
                rest.read(buffer)?
            }
        };
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Input {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => self.length.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
