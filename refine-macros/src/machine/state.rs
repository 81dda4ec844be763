//! `#[machine]` on a struct: reads the fields' markers, and implements `Observable`.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::{
    Attribute, Data, DeriveInput, Generics, Ident, Member, Meta, Type, Visibility, parse_quote,
};

use super::history::{self, History};
use crate::errors::Errors;
use crate::options::{Options, Runtime};
use crate::tokens::{assumed, local, member_name, near};

pub(super) struct State {
    pub(super) runtime: Runtime,
    pub(super) name: Ident,
    pub(super) generics: Generics,
    /// `None` for an enum, which is compared whole and has no history.
    pub(super) fields: Option<Vec<Field>>,
}

pub(super) struct Field {
    pub(super) visibility: Visibility,
    pub(super) member: Member,
    pub(super) ty: Type,
    pub(super) history: Option<History>,
    internal: bool,
}

pub(crate) fn derive_state(item: TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    let Some(input) = errors.keep(syn::parse2::<DeriveInput>(item)) else { return quote!(#errors) };
    if let Data::Union(data) = &input.data {
        errors.on(data.union_token, "a union cannot be compared; use a struct or an enum");
        return quote!(#errors);
    }
    let state = State::parse(input, &mut errors);
    let (history, observable) = (history::expand(&state), state.observable());
    quote! {
        #[allow(private_bounds, private_interfaces, unreachable_pub, unused_qualifications)]
        const _: () = {
            #history
            #observable
        };
        #errors
    }
}

impl State {
    fn parse(input: DeriveInput, errors: &mut Errors) -> Self {
        let own = input.attrs.iter().find(|attribute| attribute.path().is_ident("__refine"));
        let own = own.and_then(|own| own.parse_args().ok()).unwrap_or_default();
        let runtime = Options::parse(own, "machine", &["crate"], errors).runtime(errors);

        refuse_markers(&input.attrs, errors);
        let fields: Option<Vec<Field>> = match &input.data {
            Data::Struct(data) => {
                let fields = data.fields.iter().zip(data.fields.members());
                Some(fields.map(|(field, member)| Field::parse(field, member, errors)).collect())
            }
            Data::Enum(data) => {
                for variant in &data.variants {
                    refuse_markers(&variant.attrs, errors);
                    variant.fields.iter().for_each(|field| refuse_markers(&field.attrs, errors));
                }
                None
            }
            Data::Union(_) => None,
        };
        if let Some(fields) = &fields
            && !fields.is_empty()
            && fields.iter().all(|field| field.internal)
        {
            errors.on(
                &input.ident,
                "every field is `#[internal]`, so nothing would be checked; unmark one",
            );
        }
        Self { runtime, name: input.ident, generics: input.generics, fields }
    }

    /// Only a specification's fields must be comparable, so each bound is only assumed.
    fn observable(&self) -> TokenStream {
        let Self { runtime, name, .. } = self;
        let (private, std, other) = (runtime.private(), runtime.std(), local("other"));
        let parts: Vec<(String, Type, TokenStream, TokenStream)> = match &self.fields {
            None => vec![(String::new(), parse_quote!(Self), quote!(self), quote!(#other))],
            Some(fields) => (fields.iter().filter(|field| !field.internal))
                .map(|Field { member, ty, .. }| {
                    (
                        member_name(member),
                        ty.clone(),
                        quote!(&self.#member),
                        quote!(&#other.#member),
                    )
                })
                .collect(),
        };
        let internal = self.fields.iter().flatten().filter(|field| field.internal);
        let internal = internal.map(|field| member_name(&field.member));

        let mut generics = self.generics.clone();
        let bounds = &mut generics.make_where_clause().predicates;
        bounds.push(assumed(&quote!(Self), &quote!(#std::fmt::Debug)));
        let (mut names, mut equal, mut shown) = (Vec::new(), Vec::new(), Vec::new());
        for (index, (name, ty, ours, theirs)) in parts.into_iter().enumerate() {
            let comparable = quote_spanned!(near(&ty)=> #private::Comparable<#index>);
            bounds.push(assumed(&ty, &comparable));
            names.push(name);
            equal.push(quote!(<#ty as #comparable>::equals(#ours, #theirs)));
            shown.push(quote!(<#ty as #comparable>::shown(#ours)));
        }
        let (parameters, arguments, bounds) = generics.split_for_impl();
        let (str, field) = (quote!(#std::primitive::str), local("field"));

        quote! {
            #[automatically_derived]
            impl #parameters #runtime::Observable for #name #arguments #bounds {
                const INTERNAL: &'static [&'static #str] = &[#(#internal),*];
                const BY_FIELDS: #std::primitive::bool = true;

                #[inline]
                fn looks_like(&self, #other: &Self) -> #std::primitive::bool {
                    #(#equal &&)* true
                }

                fn unequal_fields(&self, #other: &Self) -> #std::vec::Vec<&'static #str> {
                    #private::unequal(&[#((#names, #equal)),*])
                }

                fn field(&self, #field: &#str) -> &dyn #std::fmt::Debug {
                    match #field {
                        #(#names => #shown,)*
                        _ => self,
                    }
                }
            }
        }
    }
}

impl Field {
    fn parse(field: &syn::Field, member: Member, errors: &mut Errors) -> Self {
        let (mut history, mut internal) = (None, false);
        for attribute in &field.attrs {
            let path = attribute.path();
            if path.is_ident("history") && history.is_none() {
                history = Some(History::parse(attribute, errors));
            } else if path.is_ident("internal") && !internal {
                internal = true;
                if !matches!(attribute.meta, Meta::Path(_)) {
                    errors.on(attribute, "`#[internal]` takes no options; write it alone");
                }
            } else if path.is_ident("history") || path.is_ident("internal") {
                errors.on(attribute, "this field has this marker already; remove one");
            } else {
                refuse_markers(std::slice::from_ref(attribute), errors);
            }
        }
        Self { visibility: field.vis.clone(), member, ty: field.ty.clone(), history, internal }
    }
}

/// A marker that is silently ignored would leave the user believing that it acts.
fn refuse_markers(attributes: &[Attribute], errors: &mut Errors) {
    for attribute in attributes {
        let Some(marker) = attribute.path().get_ident() else { continue };
        if marker == "history" || marker == "internal" {
            errors.on(attribute, format!("`#[{marker}]` goes on a field of a `#[machine]` struct"));
        } else if marker == "step" || marker == "halted" {
            errors.on(
                attribute,
                format!("`#[{marker}]` goes on a method in a `#[machine]` impl block"),
            );
        }
    }
}
