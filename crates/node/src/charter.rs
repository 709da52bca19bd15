//! The specification that an organisation follows at present.

use std::sync::Arc;

use guildhall_artifact::Blueprint;
use guildhall_store::File;
use guildhall_translator::{Limits, SourceFile, Sources};

use crate::Error;

/// A specification as it is stored, and as it is run. A reorganisation replaces it whole.
pub(crate) struct Charter {
    /// The main file, then those that it includes; none if there is no specification.
    pub(crate) files: Vec<File>,
    pub(crate) blueprint: Arc<Blueprint>,
}

impl Charter {
    /// This is slow, so keep it off the async runtime.
    pub(crate) fn read(files: Vec<File>, limits: &Limits) -> Result<Self, Error> {
        let mut given = files.iter().map(|file| SourceFile::new(file.name.clone(), file.content.clone()));
        let blueprint = match given.next() {
            Some(main) => {
                let sources = Sources::from_files(main, given.collect());
                Blueprint::new(Arc::new(
                    guildhall_translator::read(&sources, limits).map_err(Error::Specification)?.value,
                ))
            }
            None => Blueprint::empty(),
        };
        Ok(Self { files, blueprint: Arc::new(blueprint) })
    }

    /// `blueprint` must have been made from `sources`.
    pub(crate) fn new(sources: &Sources, blueprint: Arc<Blueprint>) -> Self {
        let files = sources.files().map(|file| File { name: file.name.clone(), content: file.bytes.clone() });
        Self { files: files.collect(), blueprint }
    }
}
