//! What a map knows of its machines' types and generic code does not: `PartialEq`, `Draw` and `Send`.

use proc_macro2::TokenStream;
use quote::quote;

use crate::options::Runtime;
use crate::signature::Observer;
use crate::tokens::local;

pub(super) fn expand(
    observer: &Observer,
    input_field: Option<&String>,
    runtime: &Runtime,
) -> TokenStream {
    let Observer { concrete, output, .. } = observer;
    let (std, private) = (runtime.std(), runtime.private());
    let [job, layer] = ["job", "layer"].map(local);
    let history = quote!(<#concrete as #runtime::checkable::CheckableState>::History);
    let input = quote!(<#output as #runtime::Machine>::Input);
    let types = quote!(#concrete, #history, #output, #input);
    let input_field = input_field.map_or_else(|| quote!(None), |field| quote!(Some(#field)));
    quote! {
        const FACTS: #private::Facts<#history, #output> = {
            use #private::Unknown as _;
            #private::Facts {
                same_history: #private::Known::<#history>::equal,
                same_internals: #private::Known::<#output>::equal_internals,
                draw_input: #private::Known::<#input>::draw,
                input_field: #std::option::Option::#input_field,
            }
        };

        fn __divide<__Job: #private::Divisible<#types>>(#job: __Job) -> __Job::Output {
            use #private::Undivided as _;
            #private::Known::<(#types)>::divide(#job)
        }

        fn __erase<__Map, __Concrete>(
            #layer: #private::Lockstep<__Map, __Concrete>,
        ) -> #private::Below<__Concrete>
        where
            __Concrete: #runtime::checkable::Checkable<History = #history> + 'static,
            __Map: #runtime::RefinementMap<__Concrete, Spec = #output> + #runtime::Rank<__Concrete> + 'static,
        {
            use #private::OnThisThread as _;
            #private::Erase(#layer).erase()
        }
    }
}
