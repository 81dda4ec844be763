//! `#[rank]`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::{Ident, Path};

use crate::errors::Errors;
use crate::map::past;
use crate::options::{Options, Runtime};
use crate::signature::{Observer, Role, imposed_signature};
use crate::tokens::{local, near};

const RANK: Role = Role { attribute: "rank", noun: "rank", output: "u32" };

pub(crate) fn expand(options: TokenStream, item: TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    let (map, options) = Options::parse_named(options, "rank", &["crate"], &mut errors);
    let runtime = options.runtime(&mut errors);
    let function = RANK.function(&item, &mut errors);
    let observer = function.as_ref().and_then(|function| RANK.observer(&function.sig, &mut errors));
    let item = past::forget(item, |call| {
        errors.on(call, "a rank cannot use `past!`; keep what it needs in the state");
    });

    let implementation = match (map, &function, observer) {
        (Some(map), Some(function), Some(observer)) => {
            Some(implement(&map, &function.sig.ident, observer, &runtime))
        }
        // In an impl block there is no room for a stub.
        (_, Some(function), _) if function.sig.receiver().is_some() => None,
        (map, ..) => map.map(|map| stub(&map, &runtime)),
    };
    let unused = (!errors.is_empty()).then(|| quote!(#[allow(unused)]));
    let imposed = imposed_signature();
    quote!(#unused #imposed #item #implementation #errors)
}

fn implement(map: &Path, function: &Ident, observer: Observer, runtime: &Runtime) -> TokenStream {
    let Observer { generics, concrete, output, .. } = observer;
    let (state, private) = (local("state"), runtime.at(near(map)).private());
    let alone = quote_spanned! {near(map)=>
        const _: () = #private::takes_rank::<#map, {
            #[allow(unused_imports)]
            use #private::Unbounded as _;
            <#map>::__BOUNDS_STUTTER
        }>();
    };
    let (parameters, _, bounds) = generics.split_for_impl();
    quote! {
        #alone

        #[automatically_derived]
        impl #parameters #runtime::Rank<#concrete> for #map #bounds {
            type Value = #output;

            #[inline(always)]
            fn rank(#state: &#concrete) -> #output {
                #function(#state)
            }
        }
    }
}

/// After an error, ranks every machine, so that the map's uses raise no more.
pub(crate) fn stub(map: &impl ToTokens, runtime: &Runtime) -> TokenStream {
    let std = runtime.std();
    quote! {
        impl<__Concrete> #runtime::Rank<__Concrete> for #map {
            type Value = #std::primitive::bool;

            fn rank(_: &__Concrete) -> Self::Value {
                false
            }
        }
    }
}
