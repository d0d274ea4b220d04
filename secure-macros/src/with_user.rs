use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use secure_syntax::Keys;
use syn::parse::{ParseStream, Parser};
use syn::{Block, Error, Expr, ItemFn, LitStr, Pat, Result, Stmt, Token, parse_quote};

use crate::runtime::{Private, Runtime};

pub fn expand(args: TokenStream, item: TokenStream) -> TokenStream {
    try_expand(args, item.clone()).unwrap_or_else(|error| {
        let error = error.into_compile_error();
        quote!(#error #item)
    })
}

fn try_expand(args: TokenStream, item: TokenStream) -> Result<TokenStream> {
    let mut test: ItemFn = syn::parse2(item)
        .map_err(|_| Error::new(Span::call_site(), "#[with_user] goes on a test function"))?;
    let private = Runtime::find().private();
    let who = (|input: ParseStream<'_>| user(input, &private)).parse2(args)?;
    let context = quote!(#private::SecurityContext::new(#who));
    let body = std::mem::take(&mut test.block.stmts);
    if test.sig.asyncness.is_some() {
        test.block.stmts = parse_quote!(#context.scope(async move { #(#body)* }).await);
        return Ok(test.into_token_stream());
    }
    test.block.stmts = body;
    match body_of_tokio_test(&mut test.block) {
        Some(future) => *future = parse_quote!(#context.scope(#future)),
        None => {
            let body = &test.block.stmts;
            test.block.stmts = parse_quote!(#context.sync_scope(move || { #(#body)* }));
        }
    }
    Ok(test.into_token_stream())
}

/// The future that `#[tokio::test]` has made of the body. Only that is put in the scope: around
/// `block_on`, the scope would also cover spawned tasks, and hide a context that the program loses.
fn body_of_tokio_test(block: &mut Block) -> Option<&mut Expr> {
    let Stmt::Local(first) = block.stmts.first_mut()? else {
        return None;
    };
    let is_body = matches!(&first.pat, Pat::Ident(binding) if binding.ident == "body");
    let future = &mut *first.init.as_mut()?.expr;
    (is_body && matches!(future, Expr::Async(_))).then_some(future)
}

fn user(input: ParseStream<'_>, private: &Private) -> Result<TokenStream> {
    let mut name = quote!("user");
    if let Some(literal) = input.parse::<Option<LitStr>>()? {
        name = literal.into_token_stream();
        input.parse::<Option<Token![,]>>()?;
    } else if input.peek(syn::Ident) && (input.peek2(Token![::]) || input.peek2(syn::token::Paren))
    {
        return Ok(input.parse::<Expr>()?.into_token_stream());
    }
    let mut settings = TokenStream::new();
    let mut keys = Keys::new("name roles authorities remembered credentials principal");
    while let Some(key) = keys.next(input)? {
        let (method, value) = (syn::Ident::new(key, input.span()), input.parse::<Expr>()?);
        if !matches!(&value, Expr::Array(array) if array.elems.is_empty()) {
            settings.extend(quote!(.#method(#value)));
        }
    }
    Ok(quote!(#private::Authentication::builder(#name) #settings .build()))
}
