//! `#[rank]`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::parse_quote_spanned;

use crate::errors::Errors;
use crate::options::Options;
use crate::signature::{Observer, Role, imposed_signature};
use crate::tokens::{local, near};

const RANK: Role = Role { attribute: "rank", noun: "rank", output: "u32" };

pub(crate) fn expand(options: TokenStream, item: TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    let (map, options) = Options::parse_named(options, "rank", &["crate"], &mut errors);
    let runtime = options.runtime(&mut errors);
    let function = RANK.function(&item, &mut errors);
    let observer = function.as_ref().and_then(|function| RANK.observer(&function.sig, &mut errors));
    let state = local("state");

    let implementation = match (map, &function, observer) {
        (Some(map), Some(function), Some(Observer { mut generics, concrete, output, .. })) => {
            // Where this is false, the impl is an error, and conflicts with no other.
            let private = runtime.at(near(&map)).private();
            generics.make_where_clause().predicates.push(parse_quote_spanned! {near(&map)=>
                #map: #private::TakesRank<{
                    #[allow(unused_imports)]
                    use #private::Unbounded as _;
                    #map::__BOUNDS_STUTTER
                }>
            });
            let (parameters, _, bounds) = generics.split_for_impl();
            let name = &function.sig.ident;
            Some(quote! {
                #[automatically_derived]
                impl #parameters #runtime::Rank<#concrete> for #map #bounds {
                    type Value = #output;

                    #[inline(always)]
                    fn rank(#state: &#concrete) -> #output {
                        #name(#state)
                    }
                }
            })
        }
        // In an impl block there is no room for a stub.
        (_, Some(function), _) if function.sig.receiver().is_some() => None,
        (Some(map), ..) => Some(quote! {
            impl<__Concrete> #runtime::Rank<__Concrete> for #map {
                type Value = bool;

                fn rank(_: &__Concrete) -> bool {
                    false
                }
            }
        }),
        (None, ..) => None,
    };
    let unused = (!errors.is_empty()).then(|| quote!(#[allow(dead_code)]));
    let imposed = imposed_signature();
    quote!(#unused #imposed #item #implementation #errors)
}
