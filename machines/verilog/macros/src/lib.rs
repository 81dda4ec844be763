//! The attribute `#[verilog]`. Depend on `refine-verilog`, which re-exports and documents it.
//!
//! | Stage | Module |
//! |---|---|
//! | Read the attribute | `settings` |
//! | Have Yosys read the source | `yosys` |
//! | Turn its cells into operations on words, or refuse them | `lower`, which gives a `netlist` |
//! | Keep that until a source file changes | `stored` |
//! | Write the Rust | `expand` |

mod expand;
mod lower;
mod netlist;
mod settings;
mod stored;
mod yosys;

use proc_macro::TokenStream;
use quote::quote;
use syn::{Fields, ItemStruct};

use self::settings::Settings;

/// Both stages recurse as deep as the longest path through the logic.
const STACK_BYTES: usize = 512 << 20;

#[proc_macro_attribute]
pub fn verilog(options: TokenStream, item: TokenStream) -> TokenStream {
    let original = proc_macro2::TokenStream::from(item.clone());
    let expansion = syn::parse(item).and_then(|item| expansion(options.into(), &item));
    let refusal = |error: syn::Error| {
        let error = error.into_compile_error();
        quote!(#error #original)
    };
    expansion.unwrap_or_else(refusal).into()
}

fn expansion(
    options: proc_macro2::TokenStream,
    item: &ItemStruct,
) -> syn::Result<proc_macro2::TokenStream> {
    if !matches!(item.fields, Fields::Unit) || !item.generics.params.is_empty() {
        let message = "the fields come from the Verilog, so write `struct Name;`";
        return Err(syn::Error::new_spanned(&item.ident, message));
    }
    let (settings, spans) = Settings::parse(options)?;
    let header = expand::Header::of(item);
    let work =
        || stored::netlist(&settings).map(|stored| expand::source(&stored, &settings, &header));
    let source = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let ended = thread.expect("a thread can be started").join();
        ended.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    });
    let source: proc_macro2::TokenStream =
        source.map_err(|refusal| spans.error(&refusal))?.parse()?;
    let attributes = &item.attrs;
    Ok(quote!(#(#attributes)* #source))
}
