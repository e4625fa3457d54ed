//! Getting the files that links show ready before their first visitor: each version is converted if it must
//! be, and checked for what cannot be shown.

mod converters;
pub mod follower;
mod requests;
pub mod survey;
mod warnings;
mod work;
