//! PDF pages, beside PDFium's and poppler's. pdf_cases.py has a page for each feature of the format.

use crate::support::python;

#[tokio::test]
async fn a_page_looks_as_in_other_readers_or_is_withheld() {
    python::run("tests/it/rendering/pdf_pages.py", &[env!("CARGO_BIN_EXE_sharelog")]).await;
}
