//! `#[refinement_map]`.
//!
//! | Stage | Files |
//! |---|---|
//! | Parse and validate | `parse`, with `past`, `shadowing` and `input`; `read` turns the body into a `view` |
//! | Expand | `expand`, with `build` for `project`, and `agree`, `sequence`, `route`, `locals` and `contents` for `agrees` |
//! | After an error | `stub` |

mod agree;
mod build;
mod contents;
mod expand;
mod input;
mod known;
mod locals;
mod parse;
pub(crate) mod past;
mod read;
mod route;
mod sequence;
mod shadowing;
mod stub;
mod view;

use proc_macro2::TokenStream;
use quote::quote;

use self::parse::{MAP, Map, OPTIONS};
use crate::errors::Errors;
use crate::options::Options;
use crate::tokens::mentions;

pub(crate) fn expand(options: TokenStream, item: TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    // Even a misspelt `max_stutter` says that no `#[rank]` will follow.
    let bounds_stutter = mentions(options.clone(), &|word| word.to_string().contains("stut"));
    let (path, options) = Options::parse_named(options, MAP.attribute, OPTIONS, &mut errors);
    let name = path.as_ref().and_then(|path| path.segments.last()).map(|last| last.ident.clone());
    if let Some(path) = path.filter(|path| path.get_ident().is_none()) {
        errors.on(path, "this defines the map's name, so write one word, not a path");
    }
    let Some(function) = MAP.function(&item, &mut errors) else { return quote!(#item #errors) };
    match Map::parse(name.clone(), &options, function.clone(), &mut errors) {
        Some(map) if errors.is_empty() => expand::map(&map),
        _ => {
            let runtime = options.runtime(&mut Errors::default());
            let stub = stub::expand(name, function, bounds_stutter, &runtime);
            quote!(#errors #stub)
        }
    }
}
