//! Turns untrusted images, PDFs and text into pictures.
