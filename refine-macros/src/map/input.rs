//! The options `input` and `inputs`.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::{Expr, Pat};

use crate::errors::Errors;
use crate::options::{Options, Runtime};
use crate::signature::Observer;
use crate::tokens::{local, member_name, near, peel};

pub(super) struct Input {
    pub(super) value: TokenStream,
    /// Whether it was given as `inputs`.
    pub(super) is_several: bool,
    /// The field of the machine that `value` merely reads, if it does.
    pub(super) field: Option<String>,
}

/// The options that cannot stand together, and why.
const CONFLICTS: [(&str, &str, &str); 4] = [
    ("max_skip", "input", "one input cannot feed several steps; use `inputs` in place of both"),
    ("max_skip", "inputs", "`inputs` says how many steps are taken; remove `max_skip`"),
    ("input", "inputs", "`inputs` names every input of a step; remove `input`"),
    (
        "spec_rank",
        "inputs",
        "each of `inputs` is exactly one step; remove `spec_rank`, or use `input`",
    ),
];

impl Input {
    /// The expression that either option gives, and whether that option is `inputs`.
    pub(super) fn option(options: &Options, errors: &mut Errors) -> Option<(Expr, bool)> {
        for (option, other, message) in CONFLICTS {
            if let (Some(key), Some(_)) = (options.key(option), options.key(other)) {
                errors.on(key, message);
            }
        }
        let (one, several) = (options.value("input", errors), options.value("inputs", errors));
        several.map(|inputs| (inputs, true)).or(one.map(|input| (input, false)))
    }
}

/// The field in `machine.field` or `machine.field.clone()`. The runtime tests what it is told
/// here before it acts on it, so a `clone` that means something else does no harm.
pub(super) fn field_of(input: &Expr, machine: &Pat) -> Option<String> {
    match (peel(input), machine) {
        (Expr::MethodCall(call), _) if call.method == "clone" => field_of(&call.receiver, machine),
        (Expr::Field(field), Pat::Ident(machine)) => match peel(&field.base) {
            Expr::Path(base) if base.path.is_ident(&machine.ident) => {
                Some(member_name(&field.member))
            }
            _ => None,
        },
        _ => None,
    }
}

/// The items of `RefinementMap` that say what a step consumed.
pub(super) fn expand(input: Option<&Input>, observer: &Observer, runtime: &Runtime) -> TokenStream {
    let Observer { concrete, output, pattern, .. } = observer;
    let [state, history, each, first] = ["state", "history", "each", "first"].map(local);
    let (std, private) = (runtime.std(), runtime.private());
    let input_type = quote!(<#output as #runtime::Machine>::Input);
    let parameters = quote! {
        #state: &#concrete,
        #history: &<#concrete as #runtime::checkable::CheckableState>::History
    };

    let (body, more) = match input {
        None => {
            let private = runtime.at(near(output)).private();
            (quote_spanned!(near(output)=> #private::no_input::<#output>()), None)
        }
        Some(Input { value, is_several: false, .. }) => {
            let private = runtime.at(near(value)).private();
            let consumed = quote_spanned!(near(value)=> #private::consumed::<#output>(#value));
            (quote!(let #pattern = #state; #consumed), None)
        }
        Some(Input { value, is_several: true, .. }) => {
            let private = runtime.at(near(value)).private();
            let consumed =
                quote_spanned!(near(value)=> #private::consumed_each::<#output, _>(#value));
            let more = quote! {
                const SEVERAL_INPUTS: #std::primitive::bool = true;

                #[inline(always)]
                fn inputs(#parameters, mut #each: impl #std::ops::FnMut(#input_type)) {
                    let #pattern = #state;
                    // Unlike `for_each`, a loop lets the specification's step be inlined.
                    for #first in #consumed {
                        #each(#first);
                    }
                }
            };
            let body = quote! {
                let #pattern = #state;
                let #first = #std::iter::Iterator::next(&mut #consumed);
                #first
            };
            (body, Some(more))
        }
    };
    let names_input = input.is_some();
    quote! {
        const NAMES_INPUT: #std::primitive::bool = #names_input;

        #[inline(always)]
        fn input(#parameters) -> #std::option::Option<#input_type> {
            use #private::Unimported as _;
            #private::Import.use_import();
            #body
        }

        #more
    }
}
