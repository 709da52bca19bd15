//! Reads MOISE specifications and translates them to NOPL.
//!
//! This crate is a part of Guildhall, and has no stable interface: depend on `guildhall` instead.
//!
//! [`Sources`] holds the bytes of an XML file and of those it includes. [`read`] turns them into the
//! [`model`], or into all their [`Problems`] at once, and [`nopl`] writes the programs that groups and schemes
//! run. [`check`] also looks for what loads but cannot work, and [`jcm`] reads JaCaMo project files.
//!
//! Nothing here opens a file: where more files are needed, the caller supplies the function that reads them.
//!
//! ```
//! use guildhall_translator::{Limits, Sources, read};
//!
//! let xml = r#"<organisational-specification id="choir">
//!   <structural-specification>
//!     <group-specification id="section">
//!       <roles><role id="singer" min="2"/></roles>
//!     </group-specification>
//!   </structural-specification>
//! </organisational-specification>"#;
//! let choir = read(&Sources::new("choir.xml", xml), &Limits::default())?.value;
//! assert_eq!(choir.groups[0].roles[0].cardinality.min, 2);
//! # Ok::<(), guildhall_translator::Problems>(())
//! ```

mod check;
mod decode;
mod findings;
pub mod jcm;
mod lint;
pub mod model;
pub mod nopl;
mod problem;
mod read;
mod sources;
mod xml;

pub use check::{check, check_file, check_npl, check_with};
pub use decode::decode;
pub use model::Specification;
pub use problem::{Loaded, Problem, Problems, printable};
pub use read::read;
pub use sources::{Limits, SourceFile, Sources};
