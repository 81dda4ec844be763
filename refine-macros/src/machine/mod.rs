//! `#[machine]`.

mod history;
mod state;
mod steps;

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::Item;

pub(crate) use state::derive_state;

use crate::errors::Errors;
use crate::options::Options;

pub(crate) fn expand(options: TokenStream, item: TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    let runtime = Options::parse(options, "machine", &["crate"], &mut errors).runtime(&mut errors);
    let private = runtime.private();
    let expansion = match syn::parse2(item.clone()) {
        Ok(Item::Struct(_) | Item::Enum(_) | Item::Union(_)) => quote! {
            #[derive(#private::MachineState)]
            #[__refine(crate = #runtime)]
            #item
        },
        Ok(Item::Impl(block)) => steps::expand(block, &runtime, &mut errors),
        Ok(_) => {
            let message = "`#[machine]` goes on a struct, an enum or an impl block";
            errors.push(syn::Error::new(Span::call_site(), message));
            item
        }
        // The compiler reports the syntax error itself.
        Err(_) => item,
    };
    quote!(#expansion #errors)
}
