use std::collections::BTreeMap;
use std::sync::Arc;

use parking_lot::Mutex;

use crate::fold::Fold;
use crate::{Error, Image, Journal, Record};

/// A journal that lasts as long as the process. Clones share it, so a second node can take over
/// from a first.
#[derive(Debug, Clone, Default)]
pub struct Memory(Arc<Mutex<BTreeMap<String, Image>>>);

impl Journal for Memory {
    fn append(&mut self, records: Vec<Record>) -> Result<(), Error> {
        let mut fold = Fold::default();
        records.into_iter().for_each(|record| fold.add(record));
        let mut images = self.0.lock();
        for (id, edit) in fold.0 {
            if let Some(image) = edit.apply(images.remove(&id)) {
                images.insert(id, image);
            }
        }
        Ok(())
    }

    fn load(&mut self, wanted: &dyn Fn(&str) -> bool) -> Result<Vec<Image>, Error> {
        Ok(self.0.lock().iter().filter(|(id, _)| wanted(id)).map(|(_, image)| image.clone()).collect())
    }

    fn maintain(&mut self) -> Result<(), Error> {
        Ok(())
    }

    fn recover(&mut self) -> Result<(), Error> {
        Ok(())
    }
}
