//! The problem that the search works on: linear rows and products, their domain, and propagation.
//!
//! Nothing here knows of a tree. This crate is a part of `bihull-bnb`, and may change in any release.

#![doc(hidden)]
#![allow(missing_docs)]

pub mod arithmetic;
pub mod cone;
pub mod cut;
pub mod disjoint;
pub mod domain;
pub mod entries;
pub mod events;
pub mod function;
pub mod implications;
pub mod inequality;
pub mod interval;
pub mod journal;
pub mod least_norm;
mod lists;
mod near_feasibility;
pub mod problem;
mod propagate;
pub mod quadratic;
mod record;
pub mod rlt;
pub mod tolerance;
