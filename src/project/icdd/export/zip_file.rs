//! Writes the ZIP file of a container, file by file. The same entries give the same bytes, on any system.

use std::io::{self, Seek, Write};

use flate2::Compression;
use flate2::write::DeflateEncoder;
use zip::write::{PreparedZipFile, SimpleFileOptions};
use zip::{CompressionMethod, System, ZipWriter};

use crate::document::container::archive::FOLDERS;
use crate::support::error::Result;
use crate::support::limits;

const OPTIONS: SimpleFileOptions = SimpleFileOptions::DEFAULT.system(System::Unix);

/// How much of a file is compressed on trial, in each of a few places.
pub const SAMPLE_BYTES: usize = 16 << 10;
const SAMPLES: usize = 4;

/// A file that is compressed and ready to be added. Several can be made at once, on other threads.
pub struct Compressed<'a> {
    path: &'a str,
    bytes: &'a [u8],
    prepared: PreparedZipFile,
}

impl<'a> Compressed<'a> {
    /// Compresses a file, unless samples show that it is compressed already.
    pub fn new(path: &'a str, bytes: &'a [u8]) -> Result<Self> {
        let mut sample = Vec::new();
        for part in bytes.chunks((bytes.len() / SAMPLES).max(SAMPLE_BYTES)) {
            sample.extend_from_slice(&part[..part.len().min(SAMPLE_BYTES)]);
        }
        let is_worthwhile = is_worthwhile(&sample, deflated_size(&sample)?);
        let method =
            if is_worthwhile { CompressionMethod::Deflated } else { CompressionMethod::Stored };
        Self::by_method(path, bytes, method)
    }

    fn by_method(path: &'a str, bytes: &'a [u8], method: CompressionMethod) -> Result<Self> {
        let options = OPTIONS.compression_method(method).large_file(is_large(bytes.len() as u64));
        let prepared = PreparedZipFile::from_data(path, options, bytes).map_err(io::Error::from)?;
        Ok(Self { path, bytes, prepared })
    }
}

/// Where an archive goes. Seeking lets each file's size stand before its data, as readers that go
/// through an archive from its start need it.
pub trait Output: Write + Seek {}

impl<T: Write + Seek> Output for T {}

/// An archive that is being written.
///
/// Files such as blank scans compress so well that Purlin's own reader would refuse the archive as
/// a ZIP bomb. Such files are stored as they are.
pub struct ZipFile<'a> {
    zip: ZipWriter<&'a mut dyn Output>,
    entries: usize,
    /// The sizes of the files that [`Self::add`] has added, before and after compression.
    unpacked_size: u64,
    packed_size: u64,
}

impl<'a> ZipFile<'a> {
    /// Starts an archive with the folders that the standard demands.
    pub fn new(out: &'a mut dyn Output) -> Result<Self> {
        let zip = ZipWriter::new(out);
        let mut file = Self { zip, entries: 0, unpacked_size: 0, packed_size: 0 };
        for folder in FOLDERS {
            file.add_folder(folder)?;
        }
        Ok(file)
    }

    pub fn add_folder(&mut self, path: &str) -> Result<()> {
        self.count_entry()?;
        Ok(self.zip.add_directory(path, OPTIONS).map_err(io::Error::from)?)
    }

    pub fn add(&mut self, mut file: Compressed) -> Result<()> {
        self.count_entry()?;
        self.unpacked_size += file.bytes.len() as u64;
        let packed_size = self.packed_size + file.prepared.compressed_size();
        // Half of the limit leaves room for the files that are still to come.
        if self.unpacked_size > limits::expansion(packed_size as usize) / 2 {
            file = Compressed::by_method(file.path, file.bytes, CompressionMethod::Stored)?;
        }
        self.packed_size += file.prepared.compressed_size();
        Ok(self.zip.add_prepared_file(file.prepared).map_err(io::Error::from)?)
    }

    /// Starts a file that is too large to hold in memory, and returns where to write it.
    ///
    /// `most_bytes` bounds its size. `sample` has parts of it, or is empty if it is known to be text.
    pub fn start(&mut self, path: &str, most_bytes: u64, sample: &[u8]) -> Result<&mut dyn Write> {
        self.count_entry()?;
        let deflated = deflated_size(sample)?;
        let is_blank = deflated as u64 * limits::EXPANSION_RATIO / 4 < sample.len() as u64;
        let method = if sample.is_empty() || (is_worthwhile(sample, deflated) && !is_blank) {
            CompressionMethod::Deflated
        } else {
            CompressionMethod::Stored
        };
        let options = OPTIONS.compression_method(method).large_file(is_large(most_bytes));
        self.zip.start_file(path, options).map_err(io::Error::from)?;
        Ok(&mut self.zip)
    }

    pub fn finish(self) -> Result<()> {
        Ok(self.zip.finish().map_err(io::Error::from)?.flush()?)
    }

    fn count_entry(&mut self) -> Result<()> {
        self.entries += 1;
        if self.entries > limits::ARCHIVE_ENTRIES {
            return Err(limits::exceeded("the number of entries", limits::ARCHIVE_ENTRIES));
        }
        Ok(())
    }
}

/// Returns whether a file needs ZIP64. The margin is for data that grows when it is deflated.
fn is_large(size: u64) -> bool {
    size >= 4_000_000_000
}

fn is_worthwhile(sample: &[u8], deflated_size: usize) -> bool {
    deflated_size * 100 < sample.len() * 97
}

fn deflated_size(bytes: &[u8]) -> io::Result<usize> {
    let mut encoder = DeflateEncoder::new(Vec::new(), Compression::new(2));
    encoder.write_all(bytes)?;
    Ok(encoder.finish()?.len())
}
